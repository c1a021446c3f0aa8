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
JOBS
format=$(head -n 1 gamma/checkpoint | cut -d ' ' -f 3)
tar --owner 0 --group 0 --numeric-owner -czf "$here/format${format}_models.tar.gz" \
    counts.tsv tree.nwk bounded.toml ./*.options ./*/*checkpoint ./*/job* ./*/run*.log ./*/run*.trees
