"""The environment in which the program is a job of its own, whatever has started this script."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping

# What a launcher tells its processes about their job. A child that inherited it would try to join
# that job. Tuning, such as OMPI_MCA_btl, and SLURM's limits on time and memory are not among them.
_MEMBERSHIP = re.compile(
    r"""
      PMI_.* | PMIX_(?!MCA_|INSTALL_PREFIX).*
    | OMPI_(COMM_WORLD_.*|WORLD_.*|UNIVERSE_SIZE|APP_CTX_NUM_PROCS|NUM_APP_CTX|FIRST_RANKS)
    | OMPI_(ARGV|COMMAND|FILE_LOCATION) | PRTE_LAUNCHED
    | OMPI_MCA_(ess|ess_base_.*|pmix|initial_wdir|num_procs|cpu_type|mpi_oversubscribe)
    | OMPI_MCA_orte_(.*_uri|.*_session_dir|ess_.*|launch|app_num|num_.*|node_regex)
    | OMPI_MCA_orte_(bound_at_launch|externally_bound|precondition_transports)
    | MPI_LOCAL(NRANKS|RANKID) | HYDI_.* | MPIRUN_.* | MV2_COMM_WORLD_.*
    | PALS_.* | KURAMEM_OWN_RANKS
    | SLURM_(STEP_.*|STEPID|PROCID|LOCALID|GTIDS|TASK_PID|PMIX_MAPPING_SERV|PMIXP_.*)
    """,
    re.VERBOSE,
)
# Where launchers say how many processes they have started.
_SIZES = (
    "OMPI_COMM_WORLD_SIZE",
    "PMI_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_SIZE",
    "PALS_LOCAL_SIZE",
    "SLURM_STEP_NUM_TASKS",
)
_HOST_LISTS = ("PBS_NODEFILE", "LSB_HOSTS", "PE_HOSTFILE")
# By these, mpirun finds a batch job's nodes.
_ALLOCATION = (
    *_HOST_LISTS,
    *("PBS_ENVIRONMENT", "LSB_JOBID", "LSB_MCPU_HOSTS"),
    *("SLURM_JOBID", "SLURM_NODELIST", "SLURM_JOB_NODELIST", "SLURM_JOB_NUM_NODES"),
)


def for_a_run() -> dict[str, str]:
    """Returns the caller's environment, less its place in an MPI job."""
    own = {name: value for name, value in os.environ.items() if not _MEMBERSHIP.fullmatch(name)}
    if _is_one_of_several():  # The job's other nodes belong to the script's other copies.
        own = {name: value for name, value in own.items() if name not in _ALLOCATION}
    return {**own, "OPENBLAS_NUM_THREADS": "1"}


def _is_one_of_several() -> bool:
    # After `srun --pty bash`, only the first task runs what is typed.
    unused = ["SLURM_STEP_NUM_TASKS"] if "SLURM_PTY_PORT" in os.environ else []
    return any(os.environ.get(name, "1") != "1" for name in _SIZES if name not in unused)


def may_span_nodes(own: Mapping[str, str]) -> bool:
    """Tells whether mpirun may spread the ranks over several nodes, as it does in a batch job."""
    return own.get("SLURM_JOB_NUM_NODES", "1") != "1" or any(map(own.get, _HOST_LISTS))
