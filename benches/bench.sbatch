#!/usr/bin/env bash
# Runs one shard of `bwbv bench` in each job of a SLURM array, and writes a CSV for each:
#
#   sbatch --wait --array=1-8 benches/bench.sbatch RESULTS_FOLDER TASKS... [FLAGS...]
#   bwbv bench RESULTS_FOLDER/*.csv
#
# BWBV names the binary, if it is not on the PATH. To run shard 3 of 8 again:
#
#   SHARDS=8 sbatch --wait --array=3 benches/bench.sbatch RESULTS_FOLDER TASKS... [FLAGS...]
#
#SBATCH --job-name=bwbv
#SBATCH --cpus-per-task=1
set -euo pipefail

results=${1:?name a folder for the results, then the tasks}
shift
index=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}
mkdir -p -- "$results"
exec "${BWBV:-bwbv}" bench --shard "$index/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --csv="$results/shard-$index.csv" "$@"
