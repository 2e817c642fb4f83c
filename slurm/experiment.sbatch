#!/bin/sh
# Runs a simstep experiment under Slurm. The arguments are a journal, on a file system that all
# nodes share, and then the built program with its own arguments.
#
# As a job array, each task runs its share of the trials:
#   job=$(sbatch --parsable --array=0-15 experiment.sbatch study.jsonl ./study)
# As a plain job, it merges their journals and lets the program go on to its results:
#   sbatch --dependency=afterany:$job experiment.sbatch study.jsonl ./study
# To run only some tasks again, say how many there were:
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

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
    export SIMSTEP_SHARD="$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
else
    export SIMSTEP_SHARD=merge
fi
export SIMSTEP_JOURNAL="$1"
export SIMSTEP_THREADS="${SLURM_CPUS_PER_TASK:-1}"
shift
exec "$@"
