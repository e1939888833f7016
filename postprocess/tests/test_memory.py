import copy
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from kuramem import Memory, Results, _locate, overlap

PICTURES = np.random.default_rng(1).uniform(0, np.pi, (5, 6, 8))
CUES = np.random.default_rng(2).normal(PICTURES, 0.5)
TIGHT = {"dynamics": {"tolerance": 1e-10, "precision": "double"}}
SAVE = ["patterns", "weights", "states", "trajectories"]


def random_weights(n):
    return np.random.default_rng(3).normal(0, 0.1, (n, n, 2)) @ [1, 1j]


def integrate(J, phases, cycles, steps):
    """Every step of RK4 on the model's equation."""

    def velocity(phases):
        spins = np.exp(-1j * phases)
        return -(spins.conj() * (spins @ J.T)).imag

    path, h = [phases], 2 * np.pi * cycles / steps
    for _ in range(steps):
        k1 = velocity(path[-1])
        k2 = velocity(path[-1] + h / 2 * k1)
        k3 = velocity(path[-1] + h / 2 * k2)
        k4 = velocity(path[-1] + h * k3)
        path.append(path[-1] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return np.array(path)


def test_cues_come_back_as_their_patterns_in_their_own_shape():
    memory = Memory(PICTURES)
    states = memory.retrieve(CUES)
    assert memory.shape == (6, 8) and memory.converged
    assert memory.overlap(CUES, PICTURES).max() < 0.95
    assert memory.overlap(states, PICTURES).min() > 0.9999
    assert np.array_equal(memory.retrieve(CUES[3]), states[3])
    assert np.array_equal(memory.retrieve(CUES.reshape(5, 48)), states.reshape(5, 48))
    assert np.array_equal(memory.retrieve([CUES, CUES]), [states, states])
    assert memory.retrieve(CUES[:0]).shape == (0, 6, 8)
    assert memory.trajectory(CUES[0], 4).shape == (5, 6, 8)


def test_the_nearest_pattern_is_that_of_largest_overlap(monkeypatch):
    monkeypatch.setattr("kuramem.memory._MOST_AT_ONCE", 3 * 48)  # The last batch is not full.
    stored = PICTURES.copy()
    memory = Memory(stored)
    stored[:] = 0
    states = np.array([CUES + 2, CUES[::-1]])
    index, rho = memory.nearest(states)
    assert index.tolist() == [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]]
    np.testing.assert_allclose(rho, memory.overlap(states, PICTURES[index]), 1e-14)
    one, its_rho = memory.nearest(CUES[3].ravel())
    assert np.isscalar(one) and (one, its_rho) == (3, pytest.approx(rho[0, 3]))
    assert [part.shape for part in memory.nearest(CUES[:0])] == [(0,), (0,)]
    with pytest.raises(ValueError, match="no stored patterns"):
        Memory.from_weights(memory.weights).nearest(CUES.reshape(5, 48))


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"rule": "hebbian", "dynamics": {"integrator": "rk4", "steps_per_cycle": 200}},
        {"rule": "storkey", "dynamics.precision": "double", "dynamics.injection": 0.1},
        {"rule": "diederich-opper-1", "dynamics.second_harmonic": 0.1},
        {"rule": "diederich-opper-2", "seed": 7, "dynamics.frequency_spread": 0.01},
        {"learning": {"dilution": 0.2, "weight_bits": 6}, "seed": 3},
        {"dynamics": {"temperature": 0.02, "cycles": 2}, "seed": 5},
        {"dynamics": {"temperature": 0.02, "cycles": 1, "integrator": "euler"}},
    ],
    ids=str,
)
def test_a_memory_gives_a_study_s_phases_and_weights(run, settings):
    with Results(run(N=40, P=4, trials=3, samples=7, save=SAVE, **settings)) as study:
        patterns, cues = study.patterns(0), study.initial(0).reshape(2, 3, 40)
        final, weights, paths = study.final(0), study.weights(0), study.trajectories(0)
    memory = Memory(patterns, settings)
    frames = np.hstack([memory.trajectory(cues[k], 7, stream=k) for k in range(2)])
    states = np.vstack([memory.retrieve(cues[k], stream=k) for k in range(2)])
    single = settings.get("dynamics.precision") != "double"
    assert np.array_equal(states.astype(np.float32) if single else states, final)
    assert np.array_equal(frames[-1], states)
    assert np.array_equal(memory.weights, weights)
    if "temperature" not in str(settings):  # There a study interpolates between steps.
        assert abs(overlap(frames, patterns[:2].repeat(3, axis=0)) - paths.T).max() < 1e-12


def test_given_weights_give_a_study_s_phases(run):
    J = random_weights(24)
    np.save("J.npy", J)
    with Results(run(rule="given", learning={"weights": "J.npy"}, save=["states"])) as study:
        states = Memory.from_weights(np.asfortranarray(J)).retrieve(study.initial(0))
        assert np.array_equal(states.astype(np.float32), study.final(0))


@pytest.mark.parametrize("kind", [pd.DataFrame, lambda J, *labels: xr.DataArray(J, list(labels))])
def test_labelled_weights_are_placed_as_those_of_a_file_are(kind):
    J = random_weights(3)

    def placed(rows, columns):
        return Memory.from_weights(kind(J, list(rows), list(columns))).weights

    for rows, columns in [
        ("cab", "abc"),
        ("aAb", "Aba"),
        ([2, 0, 1], range(3)),
        ([30, 10.0, 20], ["10", "20", "30"]),
        (["C", "12", "a b"], ["X12", "a.b", "c"]),
        (np.float32([0.3, 0.1, 0.2]), [0.1, 0.2, 0.3]),
    ]:
        assert np.array_equal(placed(rows, columns), J[[1, 2, 0]])
    for rows, columns in [
        ("cab", "cab"),
        (range(3), "cab"),
        ("cab", "123"),
        (range(3), "123"),
        (["row01", "row02", "row03"], ["col1", "col2", "col3"]),
    ]:
        assert np.array_equal(placed(rows, columns), J)
    assert np.array_equal(
        Memory.from_weights(xr.DataArray(J, {"i": [2, 0, 1]}, ("i", "j"))).weights, J
    )
    with pytest.warns(RuntimeWarning, match="'a' is repeated"):
        assert np.array_equal(placed("aba", "aba"), J)
    for rows, columns, fault in [
        ("abD", "abc", "'D' labels a row but no column"),
        (range(3), [2, 1, 7], "'0' labels a row but no column"),
        ("aab", "aba", "'a' is repeated"),
        ("aab", "abc", "'a' is repeated"),
    ]:
        with pytest.raises(ValueError, match=f"do not match: {fault}"):
            placed(rows, columns)


def test_one_triangle_of_weights_draws_a_warning():
    with pytest.warns(Warning, match="only the lower triangle"):
        Memory.from_weights(1j * np.tri(4))


def test_a_trajectory_follows_the_equation_for_any_weights():
    J = random_weights(9)
    cues = np.random.default_rng(4).uniform(-3, 3, (70, 9))  # More than there are lanes.
    memory = Memory.from_weights(J, TIGHT | {"dynamics.cycles": 1})
    assert np.array_equal(memory.weights, J) and not memory.weights.flags.writeable
    assert np.array_equal(memory.trajectory(cues, 8)[0], cues)
    assert abs(memory.trajectory(cues, 8) - integrate(J, cues, 1, 400)[::50]).max() < 1e-6


@pytest.mark.parametrize(("size", "cycles"), [(0, 1), (1, 0)])
def test_without_force_or_time_every_frame_is_the_cue(size, cycles):
    memory = Memory.from_weights(size * np.ones((8, 8)), TIGHT | {"dynamics.cycles": cycles})
    assert np.array_equal(memory.trajectory(CUES[0], 2), [CUES[0]] * 3)


def test_a_noisy_frame_is_the_state_at_the_nearest_step():
    dynamics = {"temperature": 0.1, "cycles": 0.04, "integrator": "euler", "steps_per_cycle": 100}
    memory = Memory(PICTURES, {"dynamics": dynamics})
    steps = memory.trajectory(CUES, 4)
    assert np.diff(steps, axis=0).std(axis=(1, 2, 3)).min() > 0.08
    assert abs(memory.trajectory(CUES, 12) - steps[(np.arange(13) + 1) // 3]).max() < 1e-6


def test_thermal_noise_follows_the_seed_the_stream_and_the_place():
    def diffuse(seed, stream):
        settings = {"seed": seed, "dynamics": {"temperature": 0.25, "cycles": 1}}
        memory = Memory.from_weights(np.zeros((200, 200)), settings)
        return memory.retrieve(np.zeros((20, 200)), stream=stream)

    moves = diffuse(1, 0)
    assert moves.var() == pytest.approx(2 * 0.25 * 2 * np.pi, rel=0.1)
    assert np.array_equal(moves, diffuse(1, 0))
    for other in (diffuse(2, 0), diffuse(1, 1), moves[::-1]):
        assert abs(np.corrcoef(moves.flat, other.flat)[0, 1]) < 0.06


@pytest.mark.parametrize(
    "convert",
    [
        *(lambda a, kind=kind: a.astype(kind) for kind in ("?", "u1", "i8", "f2", ">f8", "g", "O")),
        np.asfortranarray,
        lambda a: a.repeat(2, axis=-1)[..., ::2],
        lambda a: a[::-1].copy()[::-1],
        lambda a: np.frombuffer(b"." + a.tobytes(), offset=1).reshape(a.shape),
        np.ndarray.tolist,
        np.ma.masked_invalid,
    ],
)
@pytest.mark.filterwarnings("ignore:.*taken as radians")
def test_any_dtype_and_memory_order_gives_the_same(convert):
    patterns, cues = (PICTURES > 1.5) * 1.0, (CUES > 1.5) * 1.0
    expected = Memory(patterns).retrieve(cues)
    assert np.array_equal(Memory(convert(patterns)).retrieve(convert(cues)), expected)
    assert np.array_equal(Memory.from_weights(convert(cues[0, :, :6])).weights, cues[0, :, :6])


def test_complex_numbers_stand_for_their_angles():
    assert Memory(np.exp(1j * PICTURES)).weights == pytest.approx(Memory(PICTURES).weights)


def test_settings_may_be_numpy_s():
    settings = {"rule": np.str_("hebbian"), "seed": np.uint8(2), "dynamics.cycles": np.float32(0.1)}
    plain = Memory(PICTURES, {"rule": "hebbian", "dynamics": {"cycles": 0.1}})
    assert np.array_equal(Memory(PICTURES, settings).retrieve(CUES), plain.retrieve(CUES))


def spoilt(value):
    cues = CUES.astype(type(value))
    cues[1, 2, 3] = value
    return cues


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Memory(PICTURES, {"rule": "hebian"}), '^rule="hebian".*did you mean hebbian'),
        (lambda: Memory(PICTURES, {"sigma": 1}), "sigma belongs to studies"),
        (lambda: Memory(PICTURES, {"dynamics": {"cycle": 1}}), "did you mean dynamics.cycles"),
        (lambda: Memory(PICTURES, {"seed": range(2)}), "one value for each key"),
        (lambda: Memory(PICTURES, {"seed": np.nan}), "not a finite number"),
        (lambda: Memory(PICTURES, {"seed": print}), "seed: expected numbers or text"),
        (lambda: Memory(PICTURES, "storkey"), "expected a dict"),
        (lambda: Memory(PICTURES, {"learning.order": 2}).weights, "no N x N matrix"),
        (lambda: Memory(PICTURES[0, 0]), r"pass \[pattern\]"),
        (lambda: Memory(PICTURES[:0]), r"got \(0, 6, 8\)"),
        (lambda: Memory([[1, 2], [3]]), "an array of numbers"),
        (lambda: Memory([["1", "2"]]), "an array of numbers"),
        (lambda: Memory(np.ma.masked_less(PICTURES, 1)), "masked"),
        (lambda: Memory(spoilt(np.nan)), r"phases\[1, 2, 3\] is nan"),
        (lambda: Memory(spoilt(0j)), r"phases\[1, 2, 3\] is a complex 0"),
        (lambda: Memory(PICTURES).retrieve(spoilt(np.inf)), r"cues\[1, 2, 3\] is inf"),
        (lambda: Memory(PICTURES).retrieve(CUES.swapaxes(1, 2)), r"\(5, 8, 6\) must end.*\(6, 8\)"),
        (lambda: Memory(PICTURES).retrieve(1), "must end in"),
        (lambda: Memory(PICTURES).retrieve(CUES, stream=-1), "stream: expected a whole"),
        (lambda: Memory(PICTURES).trajectory(CUES, 0), "samples: expected a whole"),
        (lambda: Memory(PICTURES).trajectory(CUES, 2.5), "samples: expected a whole"),
        (lambda: Memory.from_weights(CUES[0]), r"N x N matrix, got the shape \(6, 8\)"),
        (lambda: Memory.from_weights(np.zeros((0, 0))), "at least one oscillator"),
        (lambda: Memory.from_weights([[0, np.nan], [0, 0]]), r"J\[0, 1\] is nan"),
        (lambda: Memory.from_weights([[0, 1e300], [0, 0]]), "row 0, column 1 is over the limit"),
        (lambda: Memory.from_weights(np.eye(2), {"rule": "storkey"}), "nothing to learn"),
        (lambda: overlap(CUES, PICTURES[..., :1]), r"\(8,\), and b of \(1,\)"),
        (lambda: overlap(CUES, spoilt(np.nan)), r"b\[1, 2, 3\] is nan"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_other_failures_have_exceptions_of_their_own():
    with pytest.raises(MemoryError, match="the network needs"):
        Memory(np.ones((1, 2_000_000)), {"learning.dilution": 0.5})
    with pytest.raises(FloatingPointError, match="scale them down"):
        Memory.from_weights(np.full((9, 9), 1e12))
    with pytest.raises(TypeError, match="keep its patterns"):
        copy.deepcopy(Memory(PICTURES))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rule": "diederich-opper-2", "learning.max_sweeps": 2}, "^learning did not converge"),
        ({"rule": "hebbian", "learning.lambda": 1}, "learning.lambda has no effect"),
        ({"dynamics": {"integrator": "euler", "steps_per_cycle": 1}}, "unstable"),
    ],
)
def test_doubts_are_warnings_at_the_caller_s_line(settings, message):
    with pytest.warns(RuntimeWarning, match=message) as caught:
        memory = Memory(PICTURES, settings)
    assert caught[0].filename == __file__
    assert memory.converged == ("converge" not in message)


def test_overlap_broadcasts_and_ignores_a_global_rotation():
    expected = abs(np.exp(1j * (CUES[:, None] - PICTURES)).mean(axis=(2, 3)))
    assert overlap(CUES[:, None], PICTURES + 2, axis=(-2, -1)) == pytest.approx(expected)
    assert Memory(PICTURES).overlap(CUES[:, None], PICTURES) == pytest.approx(expected)
    flat = CUES.reshape(5, 48), PICTURES.reshape(5, 48)
    assert overlap(*flat) == pytest.approx(expected.diagonal())
    assert overlap(flat[0].T, flat[1].T, axis=0) == pytest.approx(expected.diagonal())
    one = overlap(CUES[0], PICTURES[0], axis=None)
    assert isinstance(one, float) and one == pytest.approx(expected[0, 0])


def test_threads_may_share_a_memory():
    memory = Memory(PICTURES)
    with ThreadPoolExecutor(3) as pool:
        assert np.array_equal(list(pool.map(memory.retrieve, CUES)), memory.retrieve(CUES))


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("kuramem")]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("phase", ["learning", "retrieving"])
def test_ctrl_c_ends_an_endless_call_and_its_work(phase):
    def press():
        wait_until(workers)
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    steps = {"integrator": "rk4", "steps_per_cycle": 10**9, "cycles": 10**6}
    memory = Memory(PICTURES, {"dynamics": steps})
    wait_until(lambda: not workers())
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A job may ignore it.
    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt):
        if phase == "retrieving":
            memory.retrieve(CUES)
        else:  # Rounding errors keep it from ever converging.
            settings = {"tolerance": 1e-300, "max_sweeps": 2 * 10**9}
            Memory(PICTURES, {"rule": "diederich-opper-2", "learning": settings})
    signal.signal(signal.SIGINT, before)
    wait_until(lambda: not workers())
    assert overlap(Memory(PICTURES).retrieve(CUES), PICTURES).min() > 0.999


def test_the_library_brings_nothing_that_python_may_have_another_of():
    loaded = subprocess.run(["ldd", _locate.library()], capture_output=True, text=True, check=True)
    names = [line.split()[0] for line in loaded.stdout.splitlines()]
    assert any("yaml" in name for name in names)
    for foreign in ("hdf5", "libmpi", "freetype", "png", "jpeg", "crypto"):
        assert not any(foreign in name for name in names)


def test_without_the_compiled_part_files_open_and_the_rest_says_what_to_install(run, program):
    """A copy of the package, as pip would leave it."""
    source = Path(_locate.__file__).parent
    subprocess.run(["cp", "-R", source, "."], check=True)
    script = f"""
import kuramem
assert kuramem.__file__.startswith({os.getcwd()!r}) and len(kuramem.load("{run()}")) == 1
assert kuramem.overlap([0, 1], [1, 2]) > 0.999
for call in (lambda: kuramem.Memory([[1, 2]]), lambda: kuramem.run(dict(N=9, P=1, sigma=1))):
    try:
        print(type(call()).__name__)
    except kuramem.InstallationError as error:
        print(error)
"""
    # Nothing must be found in the interpreter's own prefix either.
    script = f"import sys, pandas, h5py; sys.prefix = '/nowhere'\n{script}"

    def outcomes(**changes):
        env = os.environ | {"KURAMEM": "", "PATH": "/nowhere"} | changes
        done = subprocess.run([sys.executable, "-c", script], env=env, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode().splitlines()

    assert all("not found" in line and ".deb" in line for line in outcomes())
    assert all("KURAMEM is /gone," in line for line in outcomes(KURAMEM="/gone"))
    assert outcomes(PATH=f"{program.parent}:{os.environ['PATH']}") == ["Memory", "DataFrame"]
    Path("bin").mkdir()
    subprocess.run(["cp", program, "bin"], check=True)
    memory, table = outcomes(KURAMEM="bin/kuramem", PATH=os.environ["PATH"])
    assert "no libkuramem_memory" in memory and ".deb" in memory and table == "DataFrame"
