#!/usr/bin/env bash
# Runs one shard of `bwbv scan` in each job of a SLURM array, and writes a report for each:
#
#   sbatch --wait --array=1-8 benches/scan.sbatch RESULTS_FOLDER [PATHS...] [FLAGS...]
#   bwbv scan RESULTS_FOLDER/*.json
#
# BWBV names the binary, if it is not on the PATH. To run shard 3 of 8 again:
#
#   SHARDS=8 sbatch --wait --array=3 benches/scan.sbatch RESULTS_FOLDER [PATHS...] [FLAGS...]
#
#SBATCH --job-name=bwbv-scan
#SBATCH --cpus-per-task=1
set -euo pipefail

results=${1:?name a folder for the results, then the arguments of bwbv scan}
shift
index=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}
report=$results/shard-$index.json
mkdir -p -- "$results"
# A job that fails must leave no report, old or partial, so that merging misses it.
rm -f -- "$report"
trap 'rm -f -- "$report.part"' EXIT

# Exit code 1 is a finding, which is for the merged report to fail on.
"${BWBV:-bwbv}" scan --json --shard "$index/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" "$@" \
  >"$report.part" || [ $? = 1 ]
mv -- "$report.part" "$report"
