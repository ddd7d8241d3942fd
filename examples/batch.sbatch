#!/bin/sh
# Runs a batch as a Slurm job array. Each task takes its share, and all write to one folder.
#
#     sbatch examples/batch.sbatch jobs.toml results
#
# Add --gres=gpu:1 for a GPU. Submit it again to go on where it stopped.
#SBATCH --job-name=mtsp
#SBATCH --array=0-7
#SBATCH --cpus-per-task=2
#SBATCH --time=12:00:00
#SBATCH --output=mtsp-%A-%a.log
# A minute before the limit, so that long runs can save their state.
#SBATCH --signal=B:TERM@60

exec "${MTSP:-mtsp}" batch "${1:?name the job file}" --out "${2:?name the output folder}"
