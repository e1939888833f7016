"""A Memory measures as a study does."""

import numpy as np
import pytest
from kuramem import Memory, Results, run

STUDY = {"N": 64, "P": 6, "sigma": 2, "trials": 6, "measure": ["time", "ending", "stability"]}


@pytest.mark.parametrize("rule", ["pseudoinverse", "diederich-opper-2"])
def test_a_memory_gives_a_study_s_measures(rule, tmp_path):
    save = ["patterns", "states", "spectra"]
    run(STUDY | {"rule": rule, "save": save}, tmp_path / "out.h5", quiet=True)
    with Results(tmp_path / "out.h5") as results:
        patterns, final = results.patterns(0), results.final(0)
        memory = Memory(patterns, {"rule": rule})
        found = memory.measure(results.initial(0).reshape(6, 6, -1), patterns[:, None])
        assert found["ending"].nunique() > 2
        for name in found:
            np.testing.assert_allclose(found[name], results.per_trial(0, name).ravel(), atol=1e-5)
        stability = results.per_trial(0, "stability").ravel()
        np.testing.assert_allclose(memory.stability(final), stability, atol=1e-3)
        np.testing.assert_allclose(memory.spectra(final).real, results.spectra(0).real, atol=1e-3)
        names = np.array(["target", "other", "none", "none"])
        np.testing.assert_array_equal(results.endings(0).ravel(), names[found["ending"]])
        np.testing.assert_array_equal(results.time_to_threshold(0), results.per_trial(0, "time"))


def test_results_have_the_shape_of_the_states():
    memory = Memory.from_weights(np.full((12, 12), 1 / 12))
    aligned = np.full(12, 0.5)
    assert memory.stability(aligned) == pytest.approx(1, abs=1e-5)
    assert memory.stability(np.broadcast_to(aligned, (2, 3, 12))).shape == (2, 3)
    assert memory.stability(np.empty((0, 12))).shape == (0,)
    np.testing.assert_allclose(memory.spectra(aligned), [0] + [-1] * 11, atol=1e-5)
    np.testing.assert_allclose(memory.measure(aligned, aligned), [[1, 0, 0, -1]], atol=1e-12)
    with pytest.raises(ValueError, match="targets"):
        memory.measure([aligned] * 2, [aligned] * 3)
    with pytest.raises(ValueError, match="threshold"):
        memory.measure(aligned, aligned, 2)
