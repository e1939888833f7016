"""What counts as a function's code, and how that code is loaded."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import h5py
import kuramem
import numpy as np
import pytest
from kuramem import _shipping
from kuramem._host import loading
from kuramem._identity import Identity

SMALL = {"N": 12, "P": 2, "sigma": 0.7, "trials": 2}


@pytest.fixture(autouse=True)
def own_modules(in_an_empty_folder, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    forget_modules()


def forget_modules():
    for name in [name for name in sys.modules if name.startswith("lab")]:
        del sys.modules[name]
    importlib.invalidate_caches()


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


def notebook(text):
    forget_modules()
    cell = {"__name__": "__main__"}
    exec(compile(text, "<cell>", "exec"), cell)
    return cell


def weights_of(rule):
    kuramem.run(SMALL | {"rule": rule, "save": "weights"}, "out.h5", quiet=True, overwrite=True)
    with kuramem.Results("out.h5") as results:
        return results.weights(0)


@pytest.mark.parametrize(
    "text",
    [
        "def gain(): return helper(lab)",
        "def gain(): return getattr(lab, 'GA' + 'IN')",
        "def gain(): return vars(lab)['GAIN']",
        "def gain(): return lab.__dict__['GAIN']",
        "def gain(module=lab): return module.GAIN",
        "held = {'a': [lab]}\ndef gain(): return held['a'][0].GAIN",
        "import functools\ngain = functools.partial(helper, lab)",
        "gain = (lambda module: lambda: helper(module))(lab)",
        "import lab_outer\ndef gain(): return helper(lab_outer.lab)",
        "import lab_folder.inner\ndef gain(): return lab_folder.inner.GAIN",
        "import importlib\ndef gain(): return importlib.import_module('lab').GAIN",
        "import runpy\ndef gain(): return runpy.run_path('lab.py')['GAIN']",
    ],
)
def test_a_module_counts_however_a_passed_function_reaches_it(text):
    write("lab_outer.py", "import lab")
    text = f"import lab, numpy as np\nhelper = lambda module: module.GAIN\n{text}\n"
    text += "def rule(phases): return gain() * np.ones((12, 12))"
    digests = []
    for body in ("GAIN = 1", "# A remark.\nGAIN = 1", "GAIN = 2"):
        write("lab.py", body)
        write("lab_folder/inner.py", body)
        digests.append(Identity(rule := notebook(text)["rule"]).digest)
    assert digests[0] == digests[1] != digests[2]
    assert (weights_of(rule) == 2).all()


def test_a_member_that_a_function_cannot_reach_does_not_count():
    digests = set()
    for other in (1, 2):
        write("lab.py", f"GAIN = 1\nOTHER = {other}")
        digests.add(Identity(notebook("import lab\ndef rule(x): return lab.GAIN")["rule"]).digest)
    assert len(digests) == 1


def test_the_release_s_digest_counts_only_if_it_covered_the_members_in_use():
    write("lab.py", "GAIN = 1\nOTHER = 2")
    start = "import lab\nhelper = lambda module: module.GAIN\ndef rule(x):\n    "
    assert Identity(notebook(start + "alias = lab; return alias.GAIN")["rule"]).former_digest()
    for body in ("return helper(lab)", "return getattr(lab, x)"):
        assert not Identity(notebook(start + body)["rule"]).former_digest()


def digest_of_file():
    return loading.read("mine.py:rule", Path("mine.py").absolute()).digest


@pytest.mark.parametrize(
    ("text", "is_exact"),
    [
        ("import importlib\nlab = importlib.import_module('lab_a')", True),
        ("from importlib import import_module as get\nNAME = 'lab_a'\nlab = get(NAME)", True),
        ("def rule(phases, kind): __import__(f'lab_{kind}')", True),
        ("import importlib.util as u\nu.spec_from_file_location('x', HERE / 'lab_a.py')", True),
        ("import runpy\ndef load(path): runpy.run_path(path)\nload(HERE + '/lab_a.py')", True),
        ("exec(open('lab_a.py').read())", True),
        ("import importlib\ndef rule(phases, name='os'): importlib.import_module(name)", False),
    ],
)
def test_a_sibling_that_a_file_loads_at_run_time_counts(text, is_exact):
    write("mine.py", text)
    write("lab_a.py", "GAIN = 1")
    write("lab_broken.py", "(")
    write("lab_b.py", "import lab_c, lab_broken\n")
    write("lab_c.py", "def load(kind): __import__(f'lab_{kind}')\n")
    write("other.py", "A = 1")
    first = digest_of_file()
    write("other.py", "A = 2")
    assert (digest_of_file() == first) == is_exact
    write("other.py", "A = 1")
    write("lab_a.py", "GAIN = 2")
    assert digest_of_file() != first


def test_a_file_has_the_digest_that_the_release_gave_it():
    write("mine.py", "import importlib, lab\nnp = importlib.import_module('numpy')\n")
    write("lab.py", "GAIN = 1\n")
    assert digest_of_file() == "261fc241fa337570d6c7a7eb3450e9c7c990395274e2a69ee82080179fb55f89"


LOOKS = {
    "networkx.path_graph(12)": "x.number_of_edges(), x.edges, x.adj, networkx.is_connected(x)",
    "networkx.path_graph(12, networkx.DiGraph)": "x.in_degree, x.pred, x.nodes",
    "sparse.csr_matrix(([1.0, 2, 3], [1, 0, 0], [0, 3, 3]))": "x.max(), x.sum(), x.T",
    "sparse.coo_matrix(([1.0, 2], ([1, 0], [0, 1])))": "x.max(), x.tocsr()",
    "pd.DataFrame({'a': [1.0]}).assign(b=2.0)": "x.values, x.max(), x['a']",
    "Slow()": "x.value",
}
LOOKED_AT = """
import functools, networkx, numpy as np, pandas as pd
from scipy import sparse
class Slow:
    @functools.cached_property
    def value(self):
        return 1
x = {}
def rule(phases):
    return np.eye(12) * (x is not None)
"""


@pytest.mark.parametrize("made", LOOKS)
def test_looking_at_a_global_between_two_runs_changes_no_code(made):
    cell = notebook(LOOKED_AT.format(made))
    kuramem.run(SMALL | {"rule": cell["rule"]}, "out.h5", quiet=True)
    eval(LOOKS[made], cell)
    assert kuramem.run(SMALL | {"rule": cell["rule"], "trials": 3}, "out.h5", quiet=True)["done"][0]


@pytest.mark.parametrize(
    ("made", "change"),
    [
        (list(LOOKS)[0], "x.add_edge(0, 5)"),
        (list(LOOKS)[2], "x.data[0] = 5"),
        ("Slow()", "x.a = 1"),
    ],
)
def test_changing_such_a_global_changes_the_code(made, change):
    cell = notebook(LOOKED_AT.format(made))
    before = Identity(cell["rule"]).digest
    exec(change, cell)
    assert Identity(cell["rule"]).digest != before


def test_a_file_resumes_whose_digest_has_a_cache_as_the_release_s_had():
    cell = notebook(LOOKED_AT.format("networkx.path_graph(12)") + "x.number_of_edges()")
    study, identity = SMALL | {"rule": cell["rule"]}, Identity(cell["rule"])
    assert identity.former_digest() not in ("", identity.digest)
    kuramem.run(study, "out.h5", quiet=True)
    with h5py.File("out.h5", "r+") as file:
        file["code/0"].attrs["digest"] = file["code/0"].attrs.pop("former_digest")
    assert kuramem.run(study | {"trials": 3}, "out.h5", quiet=True)["done"][0]


def test_the_program_runs_a_function_as_the_release_s_package_sends_it(monkeypatch):
    parcel, sent = _shipping._parcel, ("function", "digest", "source", "path", "lines")
    monkeypatch.setattr(
        _shipping, "_parcel", lambda *given: {key: parcel(*given)[key] for key in sent}
    )
    cell = notebook("import numpy\ndef rule(phases, N): return numpy.ones((N, N))")
    assert weights_of(cell["rule"])[0, 1] == 1


def test_a_word_too_long_for_a_file_name_is_not_taken_for_a_module():
    text = "import importlib\nWORD = 'ab' * 200\ndef rule(phases): importlib.import_module(WORD)"
    assert Identity(notebook(text)["rule"]).digest


AWKWARD = """
import collections, dataclasses, enum, re, types
import numpy as np
@dataclasses.dataclass(frozen=True)
class Gain:
    value: float = 2
    more: list = dataclasses.field(default_factory=list)
class Kind(enum.Enum):
    A = 3
Pair = collections.namedtuple("Pair", "first", defaults=[5])
WORD, TABLE, KEYS = re.compile("a+"), types.MappingProxyType({"b": 7}), {11: 0}.keys()
def rule(phases: np.ndarray) -> np.ndarray:
    gain = dataclasses.replace(Gain()).value * Kind.A.value * Pair().first * TABLE["b"] * max(KEYS)
    return gain * WORD.match("aab").end() * np.ones((12, 12))
"""


def test_dataclasses_regexes_and_the_like_are_sent_and_count():
    assert (weights_of(notebook(AWKWARD)["rule"]) == 2 * 3 * 5 * 7 * 11 * 2).all()
    changes = {"= 2": "= 1", "= 3": "= 1", "[5]": "[1]", ": 7": ": 1", "11": "1", "a+": "a"}
    texts = [AWKWARD, f"\n\n{AWKWARD}", *(AWKWARD.replace(*change) for change in changes.items())]
    digests = [Identity(notebook(text)["rule"]).digest for text in texts]
    assert digests[0] == digests[1] and len(set(digests)) == len(changes) + 1


def test_a_passed_set_has_one_order_whatever_the_caller_s_hashes():
    script = "import kuramem, numpy as np\nWORDS = {str(k) for k in range(144)}\n"
    script += "def rule(phases): return np.reshape([int(k) for k in WORDS], (12, 12)) / 1e3\n"
    script += "import os; trials = int(os.environ.pop('PYTHONHASHSEED'))\n"
    script += f"kuramem.run({SMALL} | dict(rule=rule, trials=trials), 'out.h5', quiet=True)"
    package = str(Path(kuramem.__file__).parents[1])
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": package}
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert kuramem.load("out.h5")["trial_count"][0] == 4


def test_a_file_has_its_own_name_by_which_joblib_s_workers_find_it():
    write(
        "work/lab_rule.py",
        "import functools, joblib, numpy as np\n"
        "assert __name__ == 'lab_rule'\n"
        "@functools.cache\n"
        "def row(i): return np.full(12, i)\n"
        "def rule(phases): return joblib.Parallel(2)(joblib.delayed(row)(i) for i in range(12))\n",
    )
    assert weights_of("work/lab_rule.py:rule")[:, 0].tolist() == list(range(12))
    assert not list(Path().rglob("__pycache__"))


def test_a_file_that_is_named_like_a_library_hides_nothing_and_may_spawn_workers():
    write(
        "work/fractions.py",
        "import importlib, multiprocessing, numpy as np\n"
        "def row(i): return np.full(12, int(importlib.import_module('fractions').Fraction(i)))\n"
        "def rule(phases):\n"
        "    with multiprocessing.get_context('spawn').Pool(1) as pool:\n"
        "        return [row(0), *pool.map_async(row, range(1, 12)).get(60)]\n",
    )
    assert weights_of("work/fractions.py:rule")[:, 0].tolist() == list(range(12))


@pytest.mark.parametrize("name", ["mine.py:rule", "mine:rule"])
def test_beside_an_installed_library_the_user_s_files_load_and_count(name):
    write("lab_library-1.0.dist-info/RECORD", "lab_library.py,sha256=x,5\n")
    write("lab_library.py", "ONE = 1")
    write("lab.py", "GAIN = 2")
    write(
        "mine.py",
        "import lab, lab_library, numpy as np\n"
        "def rule(phases): return lab.GAIN * lab_library.ONE * np.ones((12, 12))",
    )
    assert (weights_of(name) == 2).all()
    write("lab_library.py", "ONE = 2 - 1")
    kuramem.run(SMALL | {"rule": name, "save": "weights"}, "out.h5", quiet=True)
    write("lab.py", "GAIN = 3")
    with pytest.raises(ValueError, match="has changed"):
        kuramem.run(SMALL | {"rule": name, "save": "weights"}, "out.h5", quiet=True)


def test_what_a_module_draws_as_a_passed_function_imports_it_depends_only_on_the_seed():
    write("lab_a.py", "import numpy as np\nJ = np.random.rand(12, 12)")
    write("lab_b.py", "import lab_a")
    text = "def rule(phases):\n    import lab_a, lab_b\n    assert lab_b.lab_a is lab_a\n"
    study = SMALL | {"rule": notebook(text + "    return lab_a.J")["rule"], "save": "weights"}
    found = []
    for seeds in ([1, 2], [2]):
        kuramem.run(study | {"seed": seeds}, "out.h5", quiet=True, overwrite=True)
        with kuramem.Results("out.h5") as results:
            found.append(results.weights(len(seeds) - 1))
    np.testing.assert_array_equal(*found)


def test_a_memory_and_a_study_draw_the_same_as_a_file_loads():
    write("mine.py", "import numpy as np\nJ = np.random.rand(12, 12)\ndef rule(phases): return J")
    memory = kuramem.Memory(np.full((2, 12), 0.5), {"rule": "mine.py:rule"})
    np.testing.assert_array_equal(memory.weights, weights_of("mine.py:rule"))
