#!/bin/bash
# usage: tests/job/stored/store_jobs.sh PROGRAM
# Writes formatN_models.tar.gz beside this script: a small job of each model, in PROGRAM's checkpoint format N.
set -euo pipefail
program=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
PATH=$(dirname "$program"):$PATH  # The traces record the command, which is to have no path.

echo '((A:0.2,B:0.2):0.2,(C:0.3,(D:0.1,E:0.1):0.2):0.1);' > tree.nwk
printf '[branch_lengths]\ndistribution = "uniform"\nlower = 0.001\nupper = 1\n' > bounded.toml
printf 'genome_a\tgenome_b\tk\nD\tE\t2\n' > wgd.tsv
printf '((A,B),(C,(D,E)));\n((A,C),(B,(D,E)));\n' > sample.nwk
genetide simulate --tree tree.nwk --duplication 0.3 --transfer 0.2 --families 25 --seed 1 > counts.tsv
while read -r name options; do
    echo "$options" > "$name.options"
    # `tuning` is to stop between its search and its samples.
    [ "$name" = tuning ] && ending="--max-time 0.5" || ending="--samples 4"
    read -ra words <<< "$ending $options"
    genetide run counts.tsv --out "$name" --seed 1 --threads 1 --no-ancestors "${words[@]}" < /dev/null > /dev/null
done <<'JOBS'
gamma --family-rates gamma:2 --branch-rates same
groups --family-rates groups:2 --branch-rates same --tree tree.nwk
free --family-rates same --branch-rates free --runs 1
clades --family-rates same --branch-rates same --tree tree.nwk --clade-rates x=D,E --runs 1
dated --family-rates same --branch-rates free --tree tree.nwk --dated --model hahn --runs 1
bounded --family-rates same --branch-rates same --model no-transfer --root poisson --priors bounded.toml --runs 1
no_duplication --family-rates same --branch-rates same --model no-duplication --runs 1
auto --auto --tree tree.nwk --runs 1
tuning --family-rates gamma:2 --branch-rates free
default --tree tree.nwk --runs 1
lognormal --family-rates lognormal:4 --tree tree.nwk --runs 1
by_family --family-rates lognormal:4 --branch-rates by-family --tree tree.nwk --runs 1
by_family_dated --family-rates gamma:2 --branch-rates by-family --tree tree.nwk --dated --runs 1
heavy_tailed --root heavy-tailed --tree tree.nwk --dated --runs 1
wgd --wgd wgd.tsv --tree tree.nwk --dated --runs 1
presence --model presence --tree tree.nwk --runs 1
errors --error-by-genome --tree tree.nwk --dated --runs 1
sample --tree-sample sample.nwk --runs 1
JOBS

# A table for which --auto takes a rich model: once with all results, and once stopped while it chooses.
echo '((A[&duplication=6]:0.2,B[&transfer=8]:0.2):0.2,(C[&duplication=0.1]:0.3,(D:0.1,E:0.1):0.2):0.1);' > uneven.nwk
for rates in "0.05 0.01" "0.8 0.02" "0.1 0.9"; do
    read -r duplication transfer <<< "$rates"
    genetide simulate --tree uneven.nwk --branch-rates free --duplication "$duplication" --transfer "$transfer" \
        --root-mean 1 --root-shape 5 --families 150 --seed 1 | cut -f 2-
done | awk 'NR == 1 { print "family\t" $0 } /^[0-9]/ { print "f" NR "\t" $0 }' > uneven.tsv
genetide run uneven.tsv --auto --tree tree.nwk --out rich --seed 1 --threads 1 --runs 1 --samples 4 > /dev/null
genetide run uneven.tsv --auto --tree tree.nwk --out choosing --seed 1 --threads 1 --runs 1 --max-time 1.5 > /dev/null
genetide fit counts.tsv --tree tree.nwk --out fit --seed 1 --threads 1 > /dev/null
genetide fit counts.tsv --tree tree.nwk --out fit_by_family --seed 1 --threads 1 --no-errors \
    --family-rates lognormal:4 --branch-rates by-family > /dev/null
for job in by_family by_family_dated fit_by_family; do genetide loglik counts.tsv --from "$job" > "$job.loglik"; done

format=$(head -n 1 gamma/checkpoint | cut -d ' ' -f 3)
tar --owner 0 --group 0 --numeric-owner -czf "$here/format${format}_models.tar.gz" \
    ./*.tsv ./*.nwk ./*.toml ./*.options ./*.loglik ./*/*checkpoint ./*/job* ./*/run*.log ./*/run*.trees \
    ./{rich,choosing}/status.json rich/ancestry.json fit*/fit{.json,.nwk,_inputs}
