"""Makes a job in the current folder, drives its report in Chromium, and compares what it shows with the tables.

    drive_report.py GENETIDE fixed|free|presence
"""
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

TREE = "(((A:2,B:2)ab:2,(C:3,D:3)cd:1)left:1,((E:2,F:2)ef:2,(G:1,H:1)gh:3)right:1);"
PLANTED = [f"planted{number}" for number in range(8)]
WORDS = "a description that goes on " * 4 + "to the zinc finger"


def genetide(*words: str) -> str:
    return subprocess.run([sys.argv[1], *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def make_job(kind: str) -> None:
    Path("tree.nwk").write_text(TREE)
    rates = "--dated --loss 0.04 --duplication 0.02 --transfer 0.02 --families 400 --seed 1"
    Path("counts.tsv").write_text(genetide("simulate", "--tree", "tree.nwk", *rates.split()))
    table = pd.read_csv("counts.tsv", sep="\t", index_col=0).astype(str)
    for name in PLANTED:
        table.loc[name] = list("91119111")
    table.loc["shrunk"] = list("09999999")
    table.loc["gap"] = list("1?101111")
    table.loc["empty"] = "0"
    table.insert(0, "description", [WORDS if name == "gap" else "protein" for name in table.index])
    table.to_csv("counts.tsv", sep="\t")
    Path("traits.tsv").write_text("genome,habitat\nA,sea\nB,land\nC,land\nD,land\nE,sea\nF,land\nG,land\nH,NA\n")
    Path("terms.tsv").write_text("".join(
        f"{name}\tGO:000000{1 if name in PLANTED else 2}\n" for name in table.index if name != "empty"))
    options = {"fixed": "--tree tree.nwk --dated --traits traits.tsv --terms terms.tsv", "free": "--outgroup E,F,G,H",
               "presence": "--tree tree.nwk --dated --model presence"}[kind]
    genetide(*f"run counts.tsv --family-rates same --samples 20 --seed 1 --out job {options}".split())


def result(name: str) -> pd.DataFrame:
    return pd.read_csv(f"job/{name}.tsv", sep="\t")


class Report:
    def __init__(self) -> None:
        options: Any = webdriver.ChromeOptions()
        for word in ("--headless", "--disable-gpu", "--disable-background-networking", "--window-size=1300,900",
                     *["--no-sandbox"] * (os.geteuid() == 0)):
            options.add_argument(word)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.browser: Any = webdriver.Chrome(service=Service(str(shutil.which("chromedriver"))), options=options)
        self.browser.get(Path("job/report.html").resolve().as_uri())

    def all(self, selector: str) -> Any:
        self.browser.execute_async_script("setTimeout(arguments[0], 30)")
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector: str) -> list[str]:
        return [each.get_attribute("textContent") for each in self.all(selector)]

    def search(self, *keys: str) -> None:
        self.all("input")[0].send_keys(Keys.CONTROL + "a" + Keys.NULL, *keys)

    def check_family(self, name: str) -> None:
        assert self.texts("#chosen h3")[0] == name
        for row in result("ancestors").query("family == @name").itertuples():
            shown = self.texts(f'[data-node="{row.node}"] tspan')[1]
            if (name, row.node) == ("gap", "B"):
                assert shown == "?"
                continue
            numbers = [float(word.strip("()")) for word in shown.split()]
            assert all(abs(a - b) < 0.0051 for a, b in zip(numbers, (row.mean, row.present))), (row, shown)


def check_branches(report: Report) -> None:
    report.all('[data-node="A"] a')[0].click()
    totals = result("branches").query("node == 'A'").in_table
    assert [int(text.split()[0]) for text in report.texts("#totals td:last-child")[2:]] == list(totals.round())
    changes = result("significant_changes").query("node == 'A'")
    for place, change in (1, "expansion"), (2, "contraction"):
        report.all('[data-node="A"] a')[place].click()
        wanted = list(changes.query("change == @change").family)
        assert set(report.texts("#chosen td span a")) - {"GO:0000001"} == set(wanted), change
    report.browser.back()
    assert "show=expansion" in report.browser.current_url and "shrunk" not in report.texts("#chosen td span a")
    report.browser.forward()
    assert report.texts("#chosen h3") == ["The branch to A"]


def check_search(report: Report) -> None:
    report.search("zinc FINGER", Keys.ENTER)
    report.check_family("gap")
    report.search("family1")
    assert report.texts("#chosen td a")[0] == "family1"
    report.browser.switch_to.active_element.send_keys(Keys.TAB)
    report.browser.switch_to.active_element.send_keys(Keys.ENTER)
    report.check_family("family1")
    report.browser.refresh()
    report.check_family("family1")
    report.search("empty")
    assert report.texts("#chosen td") == ["empty", "no genes"]
    report.all('[data-node="C"] a')[0].click()
    assert report.texts("#chosen h3") == ["The branch to C"] and not report.all("input")[0].get_attribute("value")


def check_terms_and_traits(report: Report) -> None:
    report.all('td[data-choose="term"] a')[0].click()
    assert set(PLANTED) <= set(report.texts("#chosen td a"))
    first = result("associations").family[0]
    assert first == report.texts('[data-trait="habitat"] td a')[0] == PLANTED[0]
    report.all('[data-trait="habitat"] td a')[0].click()
    report.check_family(first)
    assert [report.texts(f'[data-node="{genome}"] tspan')[2] for genome in "ABH"] == ["[sea]", "[land]", "[?]"]


def main() -> None:
    make_job(kind := sys.argv[2])
    assert kind == "presence" or {"expansion", "contraction"} == set(result("significant_changes").change)
    report = Report()
    try:
        check_branches(report)
        check_search(report)
        if kind == "fixed":
            check_terms_and_traits(report)
        assert len(report.all("figure")) == len(report.all("figure a[download]")) > 3
        assert not report.browser.get_log("browser")
    finally:
        report.browser.quit()


if __name__ == "__main__":
    main()
