#!/usr/bin/env bash
#SBATCH --job-name=darkdecay
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --requeue
# One chain a task. Submit it from this folder, with the virtual environment active:
#   COBAYA_PACKAGES_PATH=PACKAGES sbatch slurm.sh decays.yaml
# Submitted again, or requeued, it resumes. mpi4py must load the cluster's own MPI library.
set -euo pipefail
export OMP_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
srun cobaya-run "${1:-decays.yaml}" --resume
