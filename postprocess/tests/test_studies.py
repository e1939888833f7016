import contextlib
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kuramem
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from kuramem import _environment

SMALL = {"N": 24, "P": 3, "sigma": [0.5, 1], "trials": 2}
# The first case ends at once, and the second never.
ENDLESS = {"N": 24, "P": 3, "sigma": 1, "trials": 1}
ENDLESS["cases"] = [{}, {"dynamics": {"temperature": 1, "cycles": 10**6, "tolerance": 1e-9}}]


def test_numpy_s_values_and_ranges_give_the_table_of_the_plain_study(run):
    study = {
        "rule": ("hebbian", np.str_("storkey")),
        "N": np.int32(24),
        "threshold": xr.DataArray(np.float32(0.99)),
        "C": np.float32([0.1, 0.2]),
        "sigma": xr.DataArray(np.linspace(0.5, 1.5, 3)),
        "seed": range(2**63 - 2, 2**63),
        "trials": np.array(2),
        "targets": 2.0,
        "dynamics": {"cycles": pd.Series([1, 2]), "tolerance": 1e-5},
    }
    plain = {"rule": ["hebbian", "storkey"], "C": [0.1, 0.2], "sigma": [0.5, 1, 1.5]}
    plain |= {"seed": [2**63 - 2, 2**63 - 1], "dynamics": {"cycles": [1, 2], "tolerance": 1e-5}}
    expected = kuramem.load(run(**plain)).drop(columns="seconds")
    pd.testing.assert_frame_equal(kuramem.run(study).drop(columns="seconds"), expected)


def test_ranks_use_the_program_s_own_mpirun_and_need_no_settings(monkeypatch, capsys):
    Path("mpirun").symlink_to(shutil.which("false"))
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    for name in [name for name in os.environ if name.startswith(("OMPI_", "PRTE_"))]:
        monkeypatch.delenv(name)
    assert list(kuramem.run(SMALL, ranks=3)["R"]) == list(kuramem.run(SMALL)["R"])
    assert "3 ranks" in capsys.readouterr().err


def test_without_an_output_no_file_is_left_or_named(monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", os.getcwd())
    assert kuramem.run(SMALL)["done"].all()
    shown = capsys.readouterr().err
    assert "finished in" in shown and ".h5" not in shown and "\r" not in shown
    assert not os.listdir()


def test_an_output_resumes_grows_and_is_replaced_only_on_request(capsys):
    first = kuramem.run(SMALL, Path("-new/mine.h5"), quiet=True)
    assert capsys.readouterr().err == ""
    grown = kuramem.run(SMALL | {"sigma": [0.5, 1, 2]}, "-new/mine.h5")
    assert "holds 12 of the trials" in capsys.readouterr().err
    assert len(grown) == 3 and list(grown["R"][:2]) == list(first["R"])
    with pytest.raises(ValueError, match="N"):
        kuramem.run(SMALL | {"N": 25}, "-new/mine.h5")
    assert set(kuramem.run(SMALL | {"N": 25}, "-new/mine.h5", overwrite=True)["N"]) == {25}
    with kuramem.Results("-new/mine.h5") as results:
        assert results.name == "mine"


def test_paths_are_relative_to_a_study_s_file_or_else_to_the_current_folder():
    Path("data").mkdir()
    np.save("data/π😀.npy", np.random.default_rng(1).random((3, 24)))
    np.save("data/J.npy", np.ones((24, 24)) / 24)
    study = {"patterns": {"source": "file", "path": Path("data/π😀.npy")}, "sigma": 1}
    study["cases"] = [{"rule": "given", "learning.weights": ["data/J.npy"]}]
    Path("data/study.yaml").write_text(
        "{patterns: {source: file, path: π😀.npy}, sigma: 1, rule: given, learning.weights: J.npy}",
        encoding="utf-8",
    )
    assert list(kuramem.run(study)["R"]) == list(kuramem.run("data/study.yaml")["R"])


@pytest.mark.parametrize(
    ("study", "ranks", "message"),
    [
        (SMALL | {"rule": "hebian"}, 1, "^rule: .*did you mean hebbian\\?$"),
        (SMALL | {"rule": "hebian"}, 2, "^rule: .*did you mean hebbian\\?$"),
        (SMALL | {"sigma": np.array([1, np.nan])}, 1, "not a finite number"),
        (SMALL | {"seed": range(10**30)}, 1, "^seed: .* more than"),
        (SMALL | {"sigma": 1j}, 1, "^sigma: expected numbers or text"),
        (SMALL | {"sigma": np.ma.masked_less([1, 2], 2)}, 1, "^sigma: some values are masked"),
        ("missing.yaml", 1, "^missing.yaml: cannot read the study"),
        ([SMALL], 1, "expected a dict or a path"),
        (SMALL, 0, "ranks: expected a whole number"),
    ],
)
def test_bad_input_raises_the_program_s_message(study, ranks, message, capsys):
    with pytest.raises(ValueError, match=message):
        kuramem.run(study, "out.h5", ranks)
    assert capsys.readouterr().err == "" and not Path("out.h5").exists()


def test_a_failure_while_running_is_a_runtime_error():
    np.save("J.npy", np.full((24, 24), 1e12))
    with pytest.raises(RuntimeError, match="scale them down"):
        kuramem.run(SMALL | {"rule": "given", "learning.weights": "J.npy"})


def test_the_reference_s_code_runs_and_names_every_public_member():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    names = {}
    exec("".join(re.findall("```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["memory"].overlap(names["states"], names["pictures"]).min() > 0.995
    assert set(names["found"]["status"]) == {"found"}
    for name in [*kuramem.__all__, *vars(kuramem.Memory), *vars(kuramem.Results)]:
        assert name.startswith("_") or re.search(rf"`(\w+\.)?{name}[`(]", page), name


def start(script, *launcher, **options):
    package = str(Path(kuramem.__file__).parents[1])
    prelude = "import kuramem, signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    return subprocess.Popen(
        [*launcher, sys.executable, "-c", f"{prelude}\n{script}"],
        env=os.environ | {"PYTHONPATH": package, "TERM": "xterm"},
        start_new_session=True,
        **options,
    )


def read_until(source, wanted):
    shown = b""
    while wanted not in shown:
        assert select.select([source], [], [], 120)[0], shown
        assert (more := os.read(source, 1)), shown
        shown += more
    return shown


@pytest.mark.parametrize(
    ("place", "ranks", "send"),
    [("terminal", 2, os.killpg), ("notebook", 1, os.killpg), ("notebook", 2, os.kill)],
)
def test_a_bar_shows_progress_and_ctrl_c_keeps_what_is_finished(place, ranks, send):
    finished = kuramem.run(ENDLESS | {"cases": [{}]}, "out.h5")
    ours, theirs = os.openpty() if place == "terminal" else os.pipe()
    script = "import sys; sys.modules['ipykernel'] = sys\n" * (place == "notebook")
    script += f"try: kuramem.run({ENDLESS}, 'out.h5', {ranks})\nexcept KeyboardInterrupt: exit(42)"
    python = start(script, stderr=theirs)
    os.close(theirs)
    try:
        shown = read_until(ours, b"1 of 2 tasks")
        assert b"\r[" in shown and b"\033" not in shown
        send(python.pid, signal.SIGINT)
        assert python.wait(60) == 42
        read_until(ours, b"kuramem: stopped because it was interrupted")
    finally:
        if python.poll() is None:
            os.killpg(python.pid, signal.SIGTERM)
        os.close(ours)
    assert list(kuramem.load("out.h5")["done"]) == [True, False]
    again = kuramem.run(ENDLESS | {"cases": [{}]}, "out.h5")  # No rank still holds the lock.
    assert list(again["seconds"]) == list(finished["seconds"])


def test_each_rank_of_a_script_has_runs_of_its_own():
    script = f"""import os
seed = int(os.environ["OMPI_COMM_WORLD_RANK"])
for ranks in (1, 2):
    kuramem.run({SMALL} | {{"seed": seed}}, f"{{seed}}-{{ranks}}.h5", ranks, quiet=True)"""
    assert start(script, os.environ.get("MPIEXEC", "mpirun"), "-n", "2").wait(300) == 0
    for seed, ranks in ((0, 1), (0, 2), (1, 1), (1, 2)):
        with kuramem.Results(f"{seed}-{ranks}.h5") as results:
            assert results.attributes["ranks"] == ranks and set(results.tasks["seed"]) == {seed}


def test_a_run_keeps_the_job_s_tuning_and_limits_but_not_its_place(monkeypatch):
    kept = {"OMPI_MCA_btl": "self", "PMIX_MCA_gds": "hash", "SLURM_MEM_PER_NODE": "900"}
    hydra = {"PMI_SIZE": "2", "PMI_RANK": "1", "PMI_FD": "9", "MPI_LOCALNRANKS": "2"}
    place = hydra | {"PALS_RANKID": "1", "PALS_FD": "9", "SLURM_NODELIST": "n[1-2]"}
    for name, value in (kept | place).items():
        monkeypatch.setenv(name, value)
    given = _environment.for_a_run()
    assert kept.items() <= given.items() and not set(place) & set(given)
    assert kuramem.run(SMALL)["done"].all()


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("waited in vain")


def descendants(pid):
    lists = (path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    children = [int(child) for text in lists for child in text.split()]
    return children + [one for child in children for one in descendants(child)]


@pytest.mark.parametrize(("ranks", "end"), [(1, signal.SIGTERM), (2, signal.SIGKILL)])
def test_a_quiet_run_ends_with_its_script_although_a_fork_lives_on(ranks, end):
    script = f"""import os, sys, threading
threading.Thread(target=lambda: kuramem.run({ENDLESS}, "out.h5", {ranks}, quiet=True)).start()
input()
if os.fork() == 0:
    print("forked", flush=True)
    os._exit(len(sys.stdin.read()))"""
    with start(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as python:
        try:
            wait_until(lambda: Path("out.h5").exists() and kuramem.load("out.h5")["done"].any())
            run = descendants(python.pid)
            assert len(run) >= ranks
            python.stdin.write(b"\n")
            read_until(python.stdout.fileno(), b"forked")
            python.send_signal(end)
            wait_until(lambda: not any(Path(f"/proc/{pid}/exe").exists() for pid in run))
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(python.pid, signal.SIGTERM)
    assert not list(Path().glob("out.h5?*")) and kuramem.load("out.h5")["done"].sum() == 1


def test_a_memory_and_a_run_work_in_an_atexit_handler():
    script = f"""import atexit
def last():
    state = kuramem.Memory([[0.5, 1, 2]]).retrieve([0.4, 1, 2])
    print(kuramem.overlap(state, [0.5, 1, 2]).round(3), len(kuramem.run({SMALL})))
atexit.register(last)"""
    assert start(script, stdout=subprocess.PIPE).communicate(timeout=120)[0] == b"1.0 2\n"
