# shellcheck shell=bash
# What is particular to your cluster. Every job reads this file first.

# The modules that kuramem was built with, and a Python for kuramem-plot. For example:
#   module load gcc openmpi hdf5 openblas scalapack fftw python

# The command that starts the ranks. "-n RANKS kuramem run ..." is added to it.
# shellcheck disable=SC2034 # Read by cluster.sh.
if [[ ${KURAMEM_LAUNCHER:-} ]]; then
  read -ra launcher <<<"$KURAMEM_LAUNCHER"
elif [[ $(srun --mpi=list 2>&1) == *pmix* ]]; then
  launcher=(srun --mpi=pmix)
else
  launcher=(mpirun)
fi

# Further options of sbatch for the job of one core that draws the figures. For example:
#   plot_options+=(--partition=serial --mem=8G)
