#!/usr/bin/env bash
# The job of one core that a larger job submits to draw its figures.
#
#     plot.sbatch JOBS_FOLDER OUT.h5
#SBATCH --job-name=kuramem-plot
#SBATCH --open-mode=append

# shellcheck source=jobs/cluster.sh
source "$1/cluster.sh" || exit
draw "$2"
