#!/usr/bin/env bash
# The job script, run as Slurm would: a second job finds what the first has loaded.
set -euo pipefail

job=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../deploy/slurm-job.sh")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
PATH=$(dirname "$TRICGD"):$(dirname "$TRICGCTL"):$PATH
export SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE=1024 SLURM_JOB_ID=7

printf '%%%%MatrixMarket matrix array real general\n1 1\n2\n' >A.mtx
"$job" tricgctl load s -A A.mtx
"$job" tricgctl stats --json | grep '"systems":1,.*"memory_limit":536870912'
status=0
"$job" tricgctl info other || status=$?
[[ $status == 1 ]]

"$job" sh -c 'tricgctl shutdown && sleep 0.2'
SLURM_CPUS_PER_TASK=192 "$job" tricgctl ping --json | grep '"workers":120,'
half=$(($(awk '/^MemTotal:/ { print int($2 / 2048) }' /proc/meminfo) * 1048576))
SLURM_MEM_PER_NODE=0 "$job" tricgctl stats --json | grep "\"memory_limit\":$half,"
unset SLURM_MEM_PER_NODE
SLURM_MEM_PER_CPU=256 SLURM_CPUS_ON_NODE=4 "$job" tricgctl stats --json |
    grep '"memory_limit":536870912,'
