#!/usr/bin/env bash
#SBATCH --nodes=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=32G
#SBATCH --time=04:00:00
#
# Runs a command beside a daemon of its own, which ends with it:
#
#     sbatch slurm-job.sh ./simulation input.toml
#
# A later job that is given the same TRICG_STATE_DIR starts with what this one has learnt.
set -euo pipefail

# The socket must be on the node's own file system, under a short path.
runtime=$(mktemp -d /tmp/tricg-job.XXXXXX)
export TRICG_URL=ipc://$runtime/socket
trap 'rm -rf "$runtime"' EXIT

# The daemon shares the job's memory with the command, so it gets half. --mem=0 means all there is.
cpus=${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-$cpus}))}
if ((megabytes == 0)); then
    megabytes=$(awk '/^MemTotal:/ { print int($2 / 1024) }' /proc/meminfo)
fi

mkfifo "$runtime/ready"
env -u NOTIFY_SOCKET tricgd --workers "$cpus" --memory-limit "$((megabytes / 2))M" \
    --state-dir "${TRICG_STATE_DIR:-tricg-state-${SLURM_JOB_ID:-local}}" \
    --exit-with-parent --ready-fd 3 3>"$runtime/ready" &
daemon=$!
if ! read -r <"$runtime/ready"; then
    echo "tricgd did not start" >&2
    exit 1
fi

status=0
"$@" || status=$?
kill "$daemon" 2>/dev/null || true # the command may have shut it down
wait "$daemon"
exit "$status"
