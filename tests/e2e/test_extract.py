"""`kuramem extract` gives a stranger what is needed to run a result file's study again."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from harness import PROGRAM, PROJECT, assert_identical, call, read, write

SMALL = {"N": 24, "P": 3, "sigma": 1.2, "trials": 2, "dynamics.cycles": 0.5}
FIXTURES = PROJECT / "tests/e2e/fixtures"
RULE = "import numpy as np\n{}\ndef rule(phases): return GAIN * np.cos(phases).T @ np.cos(phases)\n"


def put(name, text):
    path = Path("author", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return write(text, path)


def deposit(study, *options, **settings):
    call("run", put("work/study.yaml", study), "-o", "out.h5", *options, **settings)


def follow(said):
    """Runs the command that was printed."""
    path = f"{PROGRAM.parent}:{os.environ['PATH']}"
    command, env = ["sh", "-c", said.splitlines()[-1]], os.environ | {"PATH": path}
    return subprocess.run(command, env=env, capture_output=True, text=True, check=False)


def assert_reruns(folder="again"):
    """Returns what `extract` has printed, once the rerun has given the same numbers."""
    shutil.rmtree("author", ignore_errors=True)
    done = call("extract", "out.h5", folder)
    rerun = follow(done.stdout)
    assert rerun.returncode == 0 and "no effect" not in rerun.stderr, rerun.stderr
    assert_identical(read("out.h5"), read(f"{folder}/rerun.h5"))
    return done.stdout + done.stderr


def make_old():
    """Leaves only what release 1.1.0 stored."""
    with h5py.File("out.h5", "r+") as file:
        file.attrs.pop("checksums", None)
        for group in file.get("code", {}).values():
            for name in ("files", "libraries", "caveat"):
                group.attrs.pop(name, None)


def files_in(folder):
    return {str(one.relative_to(folder)) for one in Path(folder).rglob("*") if one.is_file()}


# ---- Code in files


def test_every_role_comes_back_under_its_name():
    put("work/own.py", (PROJECT / "tests/e2e/own.py").read_text())
    names = {"rule": "jittered", "patterns.source": "cousins", "graph.kind": "small_world"}
    names |= {"dynamics.model": "sine", "cue.source": "blend", "measure": "travel"}
    deposit(SMALL | {key: f"own.py:{name}" for key, name in names.items()})
    said = assert_reruns("a referee's folder")
    assert "now named" not in said and f"numpy {np.__version__}, scipy" in said
    assert read("out.h5")[0].row.keys() == read("a referee's folder/rerun.h5")[0].row.keys()
    assert call("--version").stdout.partition(" (")[0] in said


def test_files_from_anywhere_land_inside_the_folder_with_their_helpers():
    places = ["work", "work/sub", "up", "far", "home"]
    for k, place in enumerate(places):
        put(f"{place}/mine.py", RULE.format("from lab.gains import GAIN"))
        put(f"{place}/lab/__init__.py", "")
        put(f"{place}/lab/gains.py", f"# coding: latin-1\nGAIN = {k + 1} / ord('é')".encode("l1"))
    files = ["./", "sub/", "../up/", f"{Path.cwd()}/author/far/", "~/"]
    study = SMALL | {"rule": [f"{one}mine.py:rule" for one in files]}
    deposit(study, env={"HOME": str(Path("author/home").absolute())})
    assert "../up/mine.py:rule, now named code-3/mine.py:rule" in assert_reruns()
    assert len({task["R"] for task in read("out.h5")}) == len(places)
    assert set(os.listdir()) == {"out.h5", "again"} and "sub/lab/gains.py" in files_in("again")


def test_an_override_keeps_its_own_file_of_the_same_name():
    put("work/mine.py", "def first(states): return states[:, 0]")
    put("mine.py", RULE.format("GAIN = 0.1"))
    put("work/study.yaml", SMALL | {"measure": "mine.py:first"})
    options = ["--set", "rule=mine.py:rule", "--set", "sigma=[0.3, 0.9]"]
    call("run", "work/study.yaml", "-o", "../out.h5", *options, cwd="author")
    assert "now named code-2/mine.py:rule" in assert_reruns()


def test_modules_of_the_user_s_travel_and_libraries_are_named():
    put("work/lab/rules.py", RULE.format("from far import GAIN"))
    put("path/far.py", "from farther import GAIN")
    put("path/farther.py", "GAIN = 0.1")
    put("site-packages/theirs.py", "__version__ = '7.1'\ndef first(states): return states[:, 0]")
    paths = [str(Path("author", one).absolute()) for one in ("path", "site-packages")]
    study = SMALL | {"rule": "lab.rules:rule", "measure": "theirs:first"}
    deposit(study, env={"PYTHONPATH": ":".join(paths)})
    said = call("extract", "out.h5", "again").stdout
    assert "the library theirs, which you must install" in said and "theirs 7.1" in said
    assert files_in("again") == {"study.yaml", "lab/rules.py", "far.py", "farther.py"}
    call("run", "again/study.yaml", "-o", "again.h5", env={"PYTHONPATH": paths[1]})
    assert_identical(read("out.h5"), read("again.h5"))


@pytest.mark.parametrize("name", ["mine.py:rule", "mine:rule"])
def test_the_joined_modules_of_an_old_file_are_cut_apart(name):
    put("work/mine.py", RULE.format("from lab.gains import GAIN\n# ---- notes.py"))
    put("work/lab/__init__.py", "")
    put("work/lab/gains.py", "GAIN = 0.1")
    deposit(SMALL | {"rule": name})
    make_old()
    assert "were one text" in assert_reruns()
    assert "notes.py" not in files_in("again")


def test_no_code_runs():
    put("work/mine.py", RULE.format("GAIN = 0.1; open('ran', 'w')"))
    deposit(SMALL | {"rule": "mine.py:rule"})
    Path("ran").unlink()
    call("extract", "out.h5", "again")
    assert not list(Path().rglob("ran"))


# ---- Functions that were passed to kuramem.run

NOTEBOOK = """
import functools, kuramem, lab, scipy.linalg, scipy.sparse
import numpy as np
from scipy.special import erf

WIDE, GAINS = np.random.default_rng().random((40, 40)).T, np.array([0.5, np.inf], "f4")
OPTIONS = {"turn": 1j, "names": {"a", "b"}, "least": np.float64(1e-3)}
MASK = scipy.sparse.eye(24).tocsr()

def leaky(phases, leak=0.1):
    X = np.exp(OPTIONS["turn"] * phases)  # This comment survives.
    return erf(1 - leak) * scipy.linalg.pinv(X) * GAINS[0] + lab.shift(WIDE[1, 2]), X

def scaled(scale):
    def rule(phases: np.ndarray):
        import late
        return scale * late.GAIN * np.cos(phases).T @ np.cos(phases)
    return rule

def doubled(function):
    @functools.wraps(function)
    def wrapper(*args, **named):
        return 2 * function(*args, **named)
    return wrapper

@doubled
def source(N, P, rng):
    return rng.random((P, N))

class Rule:
    def __call__(self, phases):
        return leaky(phases, 0.3)

def masked(phases):
    return scaled(0.1)(phases) + MASK.toarray()

lambdas = [lambda phases, k=k: leaky(phases, k / 7) for k in (1, 2)] + [lambda x: leaky(x)]
study = {"N": 24, "P": 3, "sigma": 1.2, "trials": 2, "dynamics.cycles": 0.5}
kuramem.run(study | STUDY, "../out.h5")
"""


def run_notebook(study):
    put("lab.py", "SIZE = 0.01\ndef shift(x): return SIZE * x")
    put("late.py", "GAIN = 0.7")
    put("notebook.py", NOTEBOOK.replace("STUDY", study))
    env = os.environ | {"KURAMEM": str(PROGRAM), "PYTHONPATH": str(PROJECT / "postprocess")}
    subprocess.run([sys.executable, "notebook.py"], cwd="author", env=env, check=True)


def test_a_notebook_s_functions_come_back_as_source():
    rules = "[leaky, scaled(0.1), scaled(0.2), functools.partial(leaky, leak=0.4), *lambdas]"
    measure = "lambda states: states[:, 0]"
    run_notebook(f"{{'rule': {rules}, 'patterns.source': source, 'measure': {measure}}}")
    assert "PICKLE" not in assert_reruns()
    assert "This comment survives" in Path("again/notebook/python-leaky.py").read_text()
    assert read("out.h5")[0]["measure.lambda-4"] == read("again/rerun.h5")[0]["measure.lambda-4"]


def test_what_travels_as_a_pickle_is_said_to():
    run_notebook("{'rule': [Rule(), masked]}")
    said = assert_reruns()
    assert "It is a PICKLE, which you cannot read (it uses a value of the type Rule)" in said
    assert "values of these types are PICKLES: csr_matrix" in said


def test_an_old_file_says_what_it_lacks_of_a_notebook_s_function():
    run_notebook("{'rule': leaky}")
    make_old()
    done = call("extract", "out.h5", "again", expect=1)
    assert "MISSING" in done.stdout and "kuramem run" not in done.stdout
    assert "lacks the imports and values of python:leaky" in done.stderr
    assert "def leaky(" in Path("again/notebook/python-leaky.py").read_text()
    assert "Add the imports" in call("run", "again/study.yaml", expect=2).stderr


# ---- Kinds of result file

SAMPLED = SMALL | {"sampling": {"error": 0.05, "min_seeds": 2}}


@pytest.mark.parametrize(
    "runs",
    [
        [[], ["--set", "sigma=[0.4, 1.2]", "--set", "trials=3"]],
        [["--set", "sampling={error: 0.1, min_seeds: 2}"]],
        [["--set", "search={key: P, steps: 2}", "--set", "P=12"]],
        [["--set", "cases=[{search.key: sigma}, {learning.weight_bits: 3}]"]],
        [["--set", "seed=[1, 2, 3]", "--shard", "1/2"]],
    ],
    ids=["grown", "sampled", "bisected", "cases", "shard"],
)
def test_a_file_of_any_history_gives_the_same_numbers(runs):
    for options in runs:
        deposit(SMALL, *options)
    assert "warning" not in assert_reruns()


def test_a_merged_file_keeps_its_code_and_checksums():
    put("work/mine.py", RULE.format("GAIN = 0.1"))
    data = put("work/edges.txt", "".join(f"{k} {(k + 1) % 24}\n" for k in range(24)))
    graph = {"graph": {"kind": "file", "path": "edges.txt"}, "seed": [1, 2]}
    study = put("work/study.yaml", SMALL | graph | {"rule": "mine.py:rule"})
    for k in range(2):
        call("run", study, "--shard", f"{k}/2", "-o", f"{k}.h5")
    call("merge", "-o", "out.h5", "0.h5", "1.h5")
    Path("again").mkdir()
    shutil.copy(data, "again")
    assert "sha256sum" in assert_reruns()


def test_a_rerun_that_may_differ_gets_a_warning():
    put("work/mine.py", RULE.format("GAIN = 0.1"))
    deposit(SAMPLED | {"rule": "mine.py:rule"})
    put("work/mine.py", RULE.format("GAIN = 0.10"))
    deposit(SAMPLED | {"rule": "mine.py:rule"}, "--accept-changed-code", "--set=sampling.error=9")
    said = call("extract", "out.h5", "again").stderr
    assert "mine.py:rule was replaced" in said and "has kept seeds" in said
    assert "0.10" in Path("again/mine.py").read_text()


@pytest.mark.parametrize("release", ["release-1.0", "release-1.0-eed7878"])
def test_an_unfinished_file_of_an_earlier_release_is_rerun_whole(release):
    done = call("extract", FIXTURES / release / "stopped.h5", "again")
    assert "is unfinished" in done.stderr and "made by kuramem 1.0.0" in done.stdout
    assert "may differ" in done.stdout and follow(done.stdout).returncode == 0
    old, new = read(FIXTURES / release / "finished.h5"), read("again/rerun.h5")
    assert [task["R"] for task in new] == pytest.approx([task["R"] for task in old], abs=0.01)


def test_the_defaults_that_a_file_was_made_with_are_written_out():
    deposit(SMALL | {"dynamics.tolerance": 0.05})
    with h5py.File("out.h5", "r+") as file:
        file.attrs["defaults"] = file.attrs["defaults"].replace("0.001", "0.05")
        file.attrs["study"] = file.attrs["study"].replace("  tolerance: 0.05\n", "")
    assert_reruns()
    assert yaml.safe_load(Path("again/study.yaml").read_text())["dynamics"]["tolerance"] == 0.05


# ---- Data


def test_data_files_get_places_and_checksums_that_notice_a_wrong_one():
    rng = np.random.default_rng(1)
    for size in (55, 56, 63, 64, 120):  # These sizes try each case of SHA-256's padding.
        pixels = rng.integers(0, 256, 24, np.uint8).tobytes()
        put(f"work/images/{size}.pgm", b"P5".ljust(size - 32) + b"6 4 255\n" + pixels)
    put("work/images/README", "This is no image.")
    for place in ("a", "b"):
        put(f"{place}/J.csv", "\n".join(",".join(map(str, row)) for row in rng.random((24, 24))))
    study = {"patterns": {"source": "file", "path": "images"}, "sigma": 1, "trials": 1}
    deposit(study | {"rule": "given", "learning.weights": ["../a/J.csv", "../b/J.csv"]})
    said = call("extract", "out.h5", "again").stdout
    assert hashlib.sha256(Path("author/b/J.csv").read_bytes()).hexdigest() in said
    assert "its 5 images" in said and "again/2-J.csv" in said
    for place, origin in re.findall(r"copy it to (.*)\n    It was (.*)", said):
        (shutil.copytree if Path(origin).is_dir() else shutil.copy)(origin, place)
    hashes = re.findall(r"values \w{16}", assert_reruns())
    assert len(set(hashes)) == 3

    shutil.copy("again/images/55.pgm", "again/images/56.pgm")
    assert "56.pgm: FAILED" in follow(said).stdout
    call("run", "again/study.yaml", "-o", "wrong.h5")
    for path, shared in (("again/rerun.h5", 3), ("wrong.h5", 2)):
        other = call("extract", path, f"from-{shared}").stdout
        assert sum(one in other for one in hashes) == shared


def test_an_installed_font_is_named():
    deposit({"patterns": {"source": "alphabet", "size": "6x6"}, "P": 3, "sigma": 1, "trials": 1})
    assert re.search(r"install the font DejaVu Sans Bold\n    values \w{16}", assert_reruns())


# ---- Refusals


@pytest.fixture
def with_a_subfolder():
    put("work/sub/mine.py", RULE.format("GAIN = 0.1"))
    deposit(SMALL | {"rule": "sub/mine.py:rule"})


@pytest.mark.usefixtures("with_a_subfolder")
def test_nothing_is_replaced_and_no_link_is_followed():
    for folder in ("taken", "linked", "dangling", "outside"):
        Path(folder).mkdir()
    write("mine", "taken/study.yaml")
    Path("linked/sub").symlink_to("../outside")
    Path("dangling/study.yaml").symlink_to("../outside/study.yaml")
    for folder in ("taken", "linked", "dangling"):
        assert "is in the way" in call("extract", "out.h5", folder, expect=2).stderr
        assert len(os.listdir(folder)) == 1
    assert Path("taken/study.yaml").read_text() == "mine" and not os.listdir("outside")
    assert call("extract", "out.h5", "author").stdout == call("extract", "out.h5", "author").stdout
    assert "cannot make the folder" in call("extract", "out.h5", "out.h5", expect=2).stderr
    assert "usage" in call("extract", "out.h5", expect=2).stderr


@pytest.mark.usefixtures("with_a_subfolder")
def test_damaged_code_is_refused_before_anything_is_written():
    damaged = ["1 ../../x.py\nx", "1 /x.py\nx", "9 mine.py\nx", "-1 mine.py\n", "x", "1 b.py\nx"]
    for files in (*damaged, "1 mine.py\nx1 mine.py\ny", "1 mine.py\nx1 mine.py/a\nx"):
        with h5py.File("out.h5", "r+") as file:
            file["code/0"].attrs["files"] = files
        (message,) = call("extract", "out.h5", "again", expect=2).stderr.splitlines()
        assert re.search("out.h5 (is damaged|holds two)", message)
    write(Path("out.h5").read_bytes()[:3000], "out.h5")
    assert "out.h5" in call("extract", "out.h5", "again", expect=2).stderr
    assert set(os.listdir()) == {"author", "out.h5"}
