import functools
import gc
import os
import shutil
import subprocess
from collections import namedtuple
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import h5py
import matplotlib.style
import pytest
import yaml
from kuramem.plot import STYLE, caption, cli, gallery, studies

BUILT = Path(__file__).resolve().parents[2] / "build/bin/kuramem"
Drawing = namedtuple("Drawing", "figure caption")

# A figure is many small objects in cycles, which Python would search far too often.
gc.freeze()
gc.set_threshold(100_000)


class Drawings(Mapping):
    """Each is drawn when it is first looked at."""

    def __init__(self, functions):
        self._functions, self._drawn = functions, {}

    def __getitem__(self, name):
        if name not in self._drawn:
            with matplotlib.style.context(STYLE):
                figure = self._functions[name]()
            self._drawn[name] = Drawing(figure, caption(figure))
        return self._drawn[name]

    def __iter__(self):
        return iter(self._functions)

    def __len__(self):
        return len(self._functions)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    return Path(os.environ.get("KURAMEM", BUILT))


@pytest.fixture
def run(program):
    """Runs a small study, and returns its result file."""

    def run(out="out.h5", options=(), **study):
        study = {"sigma": 0.5, "trials": 2, "targets": 2} | study
        if "cases" not in study and "source" not in study.get("patterns", {}):
            study = {"N": 24} | ({} if "C" in study else {"P": 3}) | study
        Path("study.yaml").write_text(yaml.safe_dump(study))
        subprocess.run([program, "run", "study.yaml", "-o", out, "--quiet", *options], check=True)
        return Path(out)

    return run


@pytest.fixture
def unfinish():
    """Puts rows back to how a job that was killed just before their `done` leaves them."""

    def unfinish(path, rows):
        with h5py.File(path, "r+") as file:
            file["tasks/done"][rows] = 0
        return path

    return unfinish


@pytest.fixture
def draw(tmp_path_factory):
    """The drawings of a result file by name, without the time it takes to render them."""

    def draw(path, columns=()):
        # A copy stays open, so that the test may go on to change the file.
        copy = shutil.copy(path, tmp_path_factory.mktemp("drawn"))
        opened = files.enter_context(studies.opened(copy))
        return Drawings(
            {
                name: functools.partial(one.draw, where=member.where)
                for one in gallery.plan(opened, columns)[0]
                for name, member in gallery.members(one, 12)[0].items()
                if one.promised or not member.flaw
            }
        )

    with ExitStack() as files:
        yield draw


@pytest.fixture
def plot(capsys):
    """Runs kuramem-plot, and returns the lines of its output and of its errors."""

    def plot(*arguments, expect=0):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        assert status == expect, err
        return out.splitlines(), err.splitlines()

    return plot
