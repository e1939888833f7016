"""Python scripts that call `kuramem.run` under SLURM."""

import sys
from pathlib import Path

import h5py
from cluster import running_cluster
from harness import PROGRAM, PROJECT

SCRIPT = """import kuramem, os, sys
task = os.environ["SLURM_PROCID"]
for ranks in (1, 2):
    kuramem.run({"N": 20, "P": 2, "sigma": 1}, f"{sys.argv[1]}-{task}-{ranks}.h5", ranks)
"""


def test_each_task_of_a_step_has_runs_of_its_own():
    env = {"KURAMEM": str(PROGRAM), "PYTHONPATH": str(PROJECT / "postprocess")}
    with running_cluster() as slurm:
        for plugin, tasks in (("pmix", 2), ("pmi2", 2), ("none", 1)):
            step = "srun", f"--mpi={plugin}", "-n", tasks
            slurm.call(*step, sys.executable, "-c", SCRIPT, plugin, **env)
            assert len(list(Path().glob(f"{plugin}-*.h5"))) == 2 * tasks
    for path in Path().glob("*.h5"):
        with h5py.File(path) as file:
            assert file.attrs["ranks"] == int(path.stem[-1]) and file["tasks/done"][0]
            assert file.attrs["slurm_job"]
