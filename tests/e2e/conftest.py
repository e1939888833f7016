import shutil
import sys
from pathlib import Path

import own
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "postprocess"))
pytest.register_assert_rewrite("harness")

from batch import daemons, jobs, mock_prefix, slurm  # noqa: E402, F401
from harness import call, read, write  # noqa: E402
from nodes import nodes, three_nodes  # noqa: E402, F401


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def own_file(in_an_empty_folder):
    shutil.copy(own.__file__, "own.py")


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """What one rank makes of a study, run only once."""
    known = {}

    def results(study):
        if repr(study) not in known:
            folder = tmp_path_factory.mktemp("alone")
            call("run", write(study, folder / "study.yaml"), "-o", folder / "out.h5")
            known[repr(study)] = read(folder / "out.h5")
        return known[repr(study)]

    return results
