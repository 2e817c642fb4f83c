#!/bin/sh
# Runs a simstep experiment under Slurm. The arguments are a journal, on a file system that all
# nodes share, and then the built program with its own arguments.
#
# As a job array, each task runs its share of the trials:
#   job=$(sbatch --parsable --array=0-15 experiment.sbatch study.jsonl ./study)
# As a plain job, it merges their journals and lets the program go on to its results:
#   sbatch --dependency=afterany:$job experiment.sbatch study.jsonl ./study
# To run only some shards again, give their numbers and say how many there were:
#   SHARDS=16 sbatch --array=3,7 experiment.sbatch study.jsonl ./study
#
#SBATCH --job-name=simstep
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu

if [ $# -lt 2 ]; then
    echo "usage: sbatch [--array=0-N] experiment.sbatch JOURNAL PROGRAM [ARGUMENT...]" >&2
    exit 2
fi

if [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    export SIMSTEP_SHARD=merge
elif [ -n "${SHARDS:-}" ]; then
    export SIMSTEP_SHARD="$SLURM_ARRAY_TASK_ID/$SHARDS"
else
    first=${SLURM_ARRAY_TASK_MIN:-0} step=${SLURM_ARRAY_TASK_STEP:-1} count=$SLURM_ARRAY_TASK_COUNT
    if [ $((first + (count - 1) * step)) -ne "$SLURM_ARRAY_TASK_MAX" ]; then
        echo "the array's tasks are not evenly spaced; number them as their shards, and set SHARDS" >&2
        exit 2
    fi
    # simstep takes shard n for shard 0, so an array from 1 keeps its own numbers.
    if [ "$first" -eq 1 ] && [ "$step" -eq 1 ]; then first=0; fi
    export SIMSTEP_SHARD="$(((SLURM_ARRAY_TASK_ID - first) / step))/$count"
fi
export SIMSTEP_JOURNAL="$1"
export SIMSTEP_THREADS="${SLURM_CPUS_PER_TASK:-1}"
shift
exec "$@"
