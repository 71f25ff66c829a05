#!/usr/bin/env bash
# Shards a list of granules, one on each line, over the tasks of an array job:
#   sbatch --array=0-15 --cpus-per-task=16 --gpus-per-task=1 --ntasks=1 swathlight.sbatch LIST OUTPUT_FOLDER [OPTIONS]
# The array must count from 0 in steps of 1. To run only some tasks again, set SWATHLIGHT_SHARDS to the first count.
# A requeued task skips what is finished. Slurm shows each task only its own GPUs.
#SBATCH --job-name=swathlight
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
list=${1:?give the list of granules} output=${2:?give the output folder}
shift 2
shards=${SWATHLIGHT_SHARDS:-$((${SLURM_ARRAY_TASK_MAX:-0} + 1))}
exec "${SWATHLIGHT:-swathlight}" batch --list "$list" --shard "${SLURM_ARRAY_TASK_ID:-0}/$shards" -o "$output" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --gpus all "$@"
