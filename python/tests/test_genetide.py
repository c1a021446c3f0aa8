"""The package as a notebook uses it. GENETIDE_PROGRAM names the program, if it is not on the PATH."""

import os
import signal
import subprocess
import threading
import time

import pandas as pd
import pytest

import genetide

TREE = "(((A:0.2,B:0.2):0.2,C:0.3):0.1,(D:0.2,E:0.2):0.2);"
RATES = {"duplication": 0.3, "transfer": 0.2}
QUICK = {"seed": 1, "samples": 30, "family_rates": "same"}


def program(*words):
    command = [os.environ.get("GENETIDE_PROGRAM", "genetide"), *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def counts():
    frame = genetide.simulate(TREE, families=200, seed=1, **RATES)
    return frame.rename(index=dict(zip(frame.index, ["007", "NA", "=SUM(A1)", 'say "x"', "#5"])))


@pytest.fixture(scope="module")
def job(counts, tmp_path_factory):
    return genetide.run(counts, out=tmp_path_factory.mktemp("jobs") / "job", tree=TREE, **QUICK)


def test_a_frame_gives_the_samples_of_the_program(counts, job, tmp_path):
    counts.to_csv(tmp_path / "counts.tsv", sep="\t")
    (tmp_path / "tree.nwk").write_text(TREE)
    program("run", tmp_path / "counts.tsv", "--tree", tmp_path / "tree.nwk", "--seed", 1, "--samples", 30,
            "--family-rates", "same", "--out", tmp_path / "job")
    opened = genetide.open(tmp_path / "job")
    assert job.traces().shape[0] == 60
    pd.testing.assert_frame_equal(opened.traces(), job.traces())
    assert opened.parameters.loc["transfer", "mean"] == pytest.approx(job.traces()["transfer"].mean())
    assert opened.converged is False


def test_results_are_frames_with_the_names_as_given(counts, job):
    assert list(job.table("families")["family"]) == list(counts.index)
    row = job.parameters.loc["duplication"]
    assert row["robust95_low"] <= row["hpd95_low"] < row["mean"] < row["hpd95_high"]
    assert job.table("nodes").set_index("node").loc["A", "genes_in_table"] == counts["A"].sum()
    assert job.report.exists() and job.tree.endswith(";")
    assert "Does the model fit?" in repr(job)
    with pytest.raises(KeyError, match="nodes"):
        job.table("ancestor")


def test_frames_as_people_have_them_give_one_likelihood(counts):
    plain = genetide.loglik(counts, TREE, **RATES)["loglik"].iloc[0]
    for frame in (counts.assign(Total=counts.sum(axis=1)), counts.reset_index(), counts.reset_index(drop=True),
                  counts.astype(float), counts.rename_axis(None), counts.reset_index().iloc[::-1]):
        assert genetide.loglik(frame, TREE, **RATES)["loglik"].iloc[0] == pytest.approx(plain, rel=1e-12)
    by_family = genetide.loglik(counts, TREE, per_family=True, **RATES)
    assert list(by_family.index) == list(counts.index)
    assert by_family["loglik"].sum() == pytest.approx(plain)
    assert genetide.loglik(counts, TREE, completeness={"A": 0.5}, **RATES)["loglik"].iloc[0] < plain - 1


def test_an_unknown_count_survives_a_file(counts, tmp_path):
    gapped = counts.astype(float)
    gapped.iloc[7, 2] = float("nan")
    gapped.to_csv(tmp_path / "gapped.tsv", sep="\t", na_rep="?")
    read = genetide.read_counts(tmp_path / "gapped.tsv")
    pd.testing.assert_frame_equal(read, gapped, check_dtype=False)
    assert genetide.loglik(read, TREE, **RATES).equals(genetide.loglik(tmp_path / "gapped.tsv", TREE, **RATES))


def test_a_fit_gives_its_likelihood_back(counts, tmp_path):
    fit = genetide.fit(counts, tmp_path / "fit", TREE, family_rates="same")
    assert fit.converged
    assert fit.parameters.loc["duplication", "estimate"] == pytest.approx(0.3, abs=0.15)
    assert genetide.loglik(counts, from_=fit.folder)["loglik"].iloc[0] == pytest.approx(fit.loglik)
    assert genetide.open(fit.folder).tree == fit.tree
    assert genetide.simulate(from_=fit.folder, families=5).shape == (5, 5)


def test_errors_name_the_arguments_of_python(counts, job, tmp_path):
    with pytest.raises(TypeError, match="did you mean 'min_genes'"):
        genetide.run(counts, tmp_path / "job", min_gene=2)
    with pytest.raises(genetide.InputError, match="^`max_time` 'soon'"):
        genetide.run(counts, tmp_path / "job", max_time="soon")
    with pytest.raises(ValueError, match="resume=True.*force=True"):
        genetide.run(counts, job.folder)
    with pytest.raises(genetide.InputError, match="^<tree>: .* same genomes(?s:.*)common_genomes=True"):
        genetide.run(counts, tmp_path / "job", "(A,B,X);")
    with pytest.raises(TypeError, match="True or False"):
        genetide.run(counts, tmp_path / "job", auto="no")
    assert "tree_sample: " in genetide.run.__doc__


def test_ctrl_c_leaves_a_checkpoint_and_other_threads_run(counts, tmp_path, capsys):
    def interrupt():
        while not (tmp_path / "job/run2.log").exists():
            time.sleep(0.01)
        time.sleep(0.7)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    options = {**QUICK, "samples": 10**8, "no_ancestors": True}
    with pytest.raises(KeyboardInterrupt):
        genetide.run(counts, tmp_path / "job", TREE, **options)
    assert "Starting 2 runs" in capsys.readouterr().err
    stopped = genetide.open(tmp_path / "job").summary
    assert stopped["ending"] == "interrupted"
    options["samples"] = stopped["samples"][0] + 5
    resumed = genetide.run(counts, tmp_path / "job", TREE, resume=True, quiet=True, **options)
    assert resumed.summary["samples"] == [options["samples"]] * 2
    assert capsys.readouterr().err == ""


def test_arviz_gets_the_traces(job):
    arviz = pytest.importorskip("arviz")
    data = job.to_arviz()
    assert data.posterior["duplication"].shape == (2, 30)
    assert float(arviz.rhat(data)["transfer"]) == pytest.approx(job.parameters.loc["transfer", "rhat"], abs=0.02)


def test_a_list_of_terms_is_several_terms(job, tmp_path):
    given = {"007": ["GO:1", "GO:2"], "#5": ("GO:2", "protein kinase"), "=SUM(A1)": "GO:1", 'say "x"': []}
    wanted = {("007", "GO:1"), ("007", "GO:2"), ("#5", "GO:2"), ("#5", "protein kinase"), ("=SUM(A1)", "GO:1")}
    frame = pd.DataFrame({"family": list(given), "GO": list(given.values())})
    for terms in given, pd.Series(given), frame, [{name: each} for name, each in given.items() if each]:
        genetide.command("ancestors", job.folder, terms=terms, out=tmp_path, force=True, ancestor_samples=1)
        found = pd.read_csv(tmp_path / "family_terms.tsv", sep="\t", dtype=str)
        assert set(zip(found["family"].str.lstrip("'"), found["term"])) == wanted


def test_terms_may_be_given_by_genome(tmp_path):
    genes = pd.DataFrame({"A": ["g1", "g2, g3"], "B": ["g2", "g1"], "C": ["g1", "g2"]}, index=["OG1", "OG2"])
    options = {"tree": "((A:1,B:1):1,C:2);", "out": tmp_path / "out", **RATES}
    with pytest.raises(genetide.InputError, match="several genomes"):
        genetide.command("ancestors", genes, terms={"g1": ["GO:1"]}, **options)
    (tmp_path / "a.txt").write_text("g1\tGO:1\n")
    genetide.command("ancestors", genes, terms={"A": tmp_path / "a.txt", "B": {"g1": ["GO:2"]}}, **options)
    found = pd.read_csv(tmp_path / "out" / "family_terms.tsv", sep="\t")
    assert list(zip(found["family"], found["term"])) == [("OG1", "GO:1"), ("OG2", "GO:2")]
