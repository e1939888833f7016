import re
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from kuramem import ResultFileError, Results, load


def test_the_table_has_text_names_and_flags(run):
    tasks = load(run(rule=["hebbian", "storkey"], seed=2**63 - 1, compute={"kernel": "generic"}))
    assert list(tasks["rule"]) == ["hebbian", "storkey"]
    assert set(tasks["builder"]) == {"local"} and set(tasks["kernel"]) == {"generic"}
    assert tasks["done"].dtype == tasks["converged"].dtype == bool
    assert list(tasks["seed"]) == [2**63 - 1] * 2


def test_a_row_that_is_not_done_has_no_results(run, unfinish):
    tasks = load(unfinish(run(sigma=[0.5, 1]), [1]))
    assert list(tasks["R"].isna()) == list(tasks["retrieved"].isna()) == [False, True]


def test_a_running_jobs_file_can_be_read(program):
    Path("long.yaml").write_text(
        "{N: 64, P: 4, sigma: 1, trials: 1, dynamics: {integrator: rk4, cycles: [0, 1000000]}}"
    )
    with subprocess.Popen([program, "run", "long.yaml", "-o", "job.h5", "--quiet"]) as job:
        try:
            deadline = time.monotonic() + 60
            while not Path("job.h5").exists():
                assert time.monotonic() < deadline and job.poll() is None
                time.sleep(0.05)
            tasks = load("job.h5")
            assert job.poll() is None
        finally:
            job.kill()
    assert list(tasks["dynamics.cycles"]) == [0, 1e6] and np.isnan(tasks.at[1, "R"])


def test_a_file_that_is_already_open_can_be_read(run):
    path = run()
    with h5py.File(path):
        assert len(load(path)) == 1


@pytest.mark.parametrize("options", [(), ("--shard", "1/2")])
def test_a_tasks_arrays_belong_together(run, options):
    save = ["patterns", "weights", "states", "overlaps"]
    with Results(run(options=options, P=[3, 5], sigma=[1, 2], trials=3, save=save)) as results:
        row = results.tasks.index[-1]
        x = np.exp(1j * results.patterns(row))
        overlaps = abs(np.exp(1j * results.final(row)) @ x.conj().T).reshape(2, 3, -1) / 24
        np.testing.assert_allclose(results.rho(row), overlaps[[0, 1], :, [0, 1]], atol=1e-5)
        np.testing.assert_allclose(results.overlaps(row), overlaps.mean(axis=1), atol=1e-5)
        assert results.rho(row).mean() == pytest.approx(results.tasks.at[row, "R"])
        assert results.initial(row).shape == (6, 24)
        assert results.weights(row, np.s_[0, 1]) == pytest.approx((np.linalg.pinv(x) @ x)[0, 1])


def test_an_array_that_was_not_saved_names_the_remedy(run):
    with Results(run()) as results, pytest.raises(ResultFileError, match=r"save: \[states\]"):
        results.final(0)


def test_a_setting_is_found_in_a_column_a_case_or_the_study(run):
    cases = [{"N": n, "P": 2, "cue": {"occlude": 0.25}} for n in (8, 9)]
    with Results(run(cases=cases)) as results:
        found = [results.setting(1, key) for key in ("N", "cue.occlude", "dynamics.cycles")]
    assert found == [9, 0.25, 10]


def test_a_setting_without_a_column_is_the_tasks_own(run):
    with Results(run(N=20, cases=[{"P": 2, "targets": 2}, {"P": 10, "targets": 5}])) as results:
        assert [results.setting(row, "targets") for row in (0, 1)] == [2, 5]
    alphabet = {"patterns": {"source": "alphabet", "size": "6x6"}}
    cases = [{"N": 20, "patterns": {"blur": 2}}, alphabet]
    with Results(run("mixed.h5", P=2, cases=cases)) as results:
        assert results.setting(1, "patterns.blur") == 0


def test_a_range_of_one_value_is_that_value(run):
    with Results(run(dynamics={"cycles": {"from": 2, "to": 2, "count": 1}})) as results:
        assert results.setting(0, "dynamics.cycles") == 2


def test_a_case_may_have_its_own_count_of_trials(run):
    with Results(run(N=8, P=2, cases=[{"seed": 1, "trials": 5}, {"seed": 2}])) as results:
        assert [results.rho(row).shape for row in (0, 1)] == [(2, 5), (2, 2)]


def test_files_that_cannot_be_trusted_are_refused_with_the_reason(run):
    Path("text.h5").write_text("N: 3")
    h5py.File("foreign.h5", "w").close()
    Path("cut.h5").write_bytes(run().read_bytes()[:3000])
    with h5py.File(run("newer.h5"), "r+") as file:
        file.attrs["format_version"] = 2
    with h5py.File(run("gutted.h5"), "r+") as file:
        del file["tasks/R"]
    reasons = {
        "missing.h5": "No such file",
        ".": "Is a directory",
        "text.h5": "not HDF5",
        "foreign.h5": "not a kuramem result file",
        "cut.h5": "damaged",
        "gutted.h5": "damaged",
        "newer.h5": "has format 2.*upgrade",
    }
    for path, reason in reasons.items():
        with pytest.raises(ResultFileError, match=reason):
            load(path)


def read_everything(path):
    with Results(path) as results:
        assert len(results.settings) == 1 and results.trial_labels and results.code == {}
        for name in ("rho", "patterns", "weights", "sparse_weights", "final", "picture_shape"):
            getattr(results, name)(0)


def test_a_flipped_byte_in_any_block_of_metadata_is_damage_or_does_no_harm(run):
    """These blocks have checksums. HDF5 has none for its heaps of text, and may crash on those."""
    path = run(save=["patterns", "weights", "states"], graph={"kind": "random", "degree": 12})
    whole, refused = path.read_bytes(), set()
    for block in re.finditer(b"OHDR|OCHK|FRHP|FHDB|FHIB|BTHD|BTLF", whole):
        damaged = bytearray(whole)
        damaged[block.start() + 9] ^= 0xFF
        Path(f"{block.start()}.h5").write_bytes(damaged)
        try:
            read_everything(f"{block.start()}.h5")
        except ResultFileError as error:
            assert "damaged" in str(error)
            refused.add(block[0])
    assert {b"OHDR", b"FHDB", b"BTLF"} <= refused


@pytest.mark.parametrize(
    ("dataset", "value"),
    [
        ("tasks/trial_count", 5),
        ("tasks/N", 2**40),
        ("tasks/kernel", 99),
        ("networks/0/sparse_weights/indices", 999),
        ("networks/0/sparse_weights/indptr", -1),
    ],
)
def test_an_impossible_number_is_damage(run, dataset, value):
    path = run(save=["patterns", "weights", "states"], graph={"kind": "random", "degree": 12})
    with h5py.File(path, "r+") as file:
        file[dataset][0] = value
    with pytest.raises(ResultFileError, match="damaged"):
        read_everything(path)


@pytest.mark.parametrize("change", [("trials:", "trialz:"), ("trials:", "[rials:")])
def test_a_garbled_study_is_damage(run, change):
    with h5py.File(path := run(), "r+") as file:
        file.attrs["study"] = file.attrs["study"].replace(*change)
    with Results(path) as results, pytest.raises(ResultFileError, match="damaged"):
        results.rho(0)


def test_a_caller_s_mistake_is_no_damage(run):
    with Results(run(save=["patterns"])) as results:
        with pytest.raises(IndexError):
            results.patterns(0, 99)
        with pytest.raises(KeyError):
            results.patterns(99)
