"""How trials ended: the file's outputs, trajectories, and the marks on transients."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from kuramem import ResultFileError, Results, edges, load, outcomes, sweep
from kuramem.plot import trajectories

FORMAT_1 = Path(__file__).resolve().parents[2] / "tests/e2e/fixtures/format-1.h5"
EVERYTHING = ["patterns", "weights", "states", "overlaps", "trajectories"]


def overwrite(path, **columns):
    with h5py.File(path, "r+") as file:
        for name, values in columns.items():
            file["tasks"][name][:] = values
        if "retrieved" in columns:
            file["trials/rho"][:] = np.repeat(columns["retrieved"], file["tasks/trial_count"][:])
    return path


def marks(drawing):
    found = [one for ax in drawing.figure.axes for one in ax.collections]
    return [tuple(xy) for one in found if one.get_gid() == "transient" for xy in one.get_offsets()]


def test_the_released_columns_keep_their_order(run):
    released = (
        "task rule N P C sigma seed dynamics.cycles R R_sem retrieved evaluations residual seconds "
        "rank sweeps converged builder kernel done network trial_start trial_count"
    )
    assert " ".join(load(FORMAT_1)) == released
    current = " ".join(load(run(dynamics={"cycles": [1, 2]})))
    assert current.startswith(f"{released} R_half energy transient")


@pytest.mark.parametrize("name", ["winding", "winding.mean"])
def test_an_unknown_output_is_read_and_drawn_and_is_no_key(run, unfinish, draw, plot, name):
    path = unfinish(run(sigma=[1, 2, 3]), [2])
    with h5py.File(path, "r+") as file:
        file[f"tasks/{name}"] = [5.0, 7.0, 9.0]
        file[f"tasks/{name}"].attrs["long_name"] = "mean winding number"
        file["trials/winding"] = np.arange(12)
        file["trials/winding"].attrs["long_name"] = "winding number"
    with Results(path) as results:
        np.testing.assert_array_equal(results.tasks[name], [5, 7, np.nan])
        assert results.tasks.columns[-1] == name
        assert not set(results.labels) & set(sweep.keys(results.tasks))
        assert results.per_trial(1, "winding").tolist() == [[4, 5], [6, 7]]
        assert results.trial_labels["winding"] == "winding number"
    (ax,) = draw(path, [name])[f"{name}-vs-sigma"].figure.axes
    assert ax.get_ylabel() == "Mean winding number"
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [5, 7, np.nan])
    (report,), _ = plot(path, "--column", name, "--format", "png")
    assert f"<th>{name}</th>" in Path(report).read_text(encoding="utf-8")
    assert Path(report).with_name(f"{name}-vs-sigma.png").exists()


def test_a_file_of_the_first_release_is_drawn_and_says_what_it_lacks(plot):
    with Results(shutil.copy(FORMAT_1, "old.h5")) as results:
        assert (results.endings(0) == "target").mean() == results.tasks.at[0, "retrieved"]
        with pytest.raises(ResultFileError, match=r"no 'energy' for each trial\. It has .*rho"):
            results.per_trial(0, "energy")
        with pytest.raises(ResultFileError, match=r"save: \[trajectories\]"):
            results.time_to_threshold(0)
    (report,), _ = plot("old.h5", "--max-figures", 1, "--format", "png")
    page = Path(report).read_text(encoding="utf-8")
    assert "An earlier release ran trials of 4 tasks" in page and "open marker" not in page


def test_trajectories_run_from_the_cue_through_half_time_to_the_end(run):
    path = run(sigma=1, trials=3, samples=4, dynamics={"cycles": [0.2, 2]}, save=EVERYTHING)
    with Results(path) as results:
        assert results.times(1).tolist() == [0, 0.5, 1, 1.5, 2]
        rho = results.trajectories(0).reshape(2, 3, 5)
        cues = results.initial(0).reshape(2, 3, -1) - results.patterns(0)[:2, None]
        np.testing.assert_allclose(rho[..., 0], abs(np.exp(1j * cues).mean(axis=2)), atol=1e-5)
        np.testing.assert_allclose(rho[..., 2], results.per_trial(0, "rho_half"), atol=3e-3)
        np.testing.assert_allclose(rho[..., 4], results.rho(0), atol=1e-6)
        means = results.trial_overlaps(0).reshape(2, 3, -1).mean(axis=1)
        np.testing.assert_allclose(means, results.overlaps(0), atol=1e-6)


def test_the_first_passage_is_interpolated_and_nan_if_there_is_none():
    rho = [[0.5, 0.7, 1.1], [0.9, 0.1, 0.9], [0.4, 0.9, 0.2], [0.1, 0.2, 0.8], [0, 0.7, 0.7]]
    passage = outcomes.first_passage(np.array([0, 2, 4.0]), np.array([*rho, [np.nan] * 3]), 0.8)
    np.testing.assert_allclose(passage, [2.5, 0, 1.6, 4, np.nan, np.nan])


def test_a_trial_as_long_as_its_time_to_threshold_ends_at_the_threshold(run):
    study = {"sigma": 0.8, "trials": 1, "targets": 1, "threshold": 0.95}
    with Results(run(**study, samples=400, dynamics={"cycles": 1}, save=["trajectories"])) as long:
        ((time,),) = long.time_to_threshold(0)
        assert long.time_to_threshold(0, 0.9) < time and np.isnan(long.time_to_threshold(0, 1.1))
    short = load(run("short.h5", **study, dynamics={"cycles": float(time)}))
    assert time > 0 and short.at[0, "R"] == pytest.approx(0.95, abs=1e-3)


def test_an_ending_is_the_target_before_another_pattern():
    overlaps = np.array([[0.95, 0.9], [0.9, 0.2], [0.5, 0.5], [np.nan, np.nan]])
    assert list(outcomes.endings(overlaps[:, 1], overlaps, 1, 0.9)) == [*outcomes.ENDINGS, ""]
    assert list(outcomes.endings(np.array([0.5]), np.array([[0.5]]), 0, 0.9)) == ["none"]


def test_the_bars_are_the_endings_of_the_saved_states(run, draw):
    study = {"N": 60, "patterns": {"mapping": "full-circle"}, "dynamics": {"cycles": 2}}
    path = run(**study, sigma=[4, 0.1], trials=30, threshold=0.96, save=EVERYTHING)
    with Results(path) as results:
        x = np.exp(1j * results.patterns(0))
        on = abs(np.exp(1j * results.final(0)) @ x.conj().T) / 60 >= 0.96
        retrieved = results.tasks.at[0, "retrieved"]
    expected = [retrieved, on.any(axis=1).mean() - retrieved, 1 - on.any(axis=1).mean()]
    assert min(expected) > 0
    (ax,) = draw(path)["endings"].figure.axes
    assert [bars[1].get_height() for bars in ax.containers] == pytest.approx(expected)
    assert [bars[1].get_y() for bars in ax.containers] == pytest.approx(
        np.cumsum([0, *expected])[:3]
    )


def test_a_curve_against_time_ends_at_the_mean_of_the_finished_seeds(run, draw, unfinish):
    path = unfinish(run(dynamics={"cycles": [0.1, 3]}, seed=[1, 2], save=["trajectories"]), [0])
    _, *lines = draw(path)["rho-vs-time"].figure.axes[0].lines
    expected = load(path).groupby("dynamics.cycles")["R"].mean().reset_index().to_numpy()
    ends = sorted(tuple(line.get_xydata()[-1]) for line in lines)
    np.testing.assert_allclose(ends, expected, atol=1e-6)


def test_a_trial_of_no_length_is_drawn_as_a_point(run):
    figure = trajectories(run(dynamics={"cycles": 0}, save=["trajectories"]))
    assert figure.axes[0].lines[-1].get_marker() == "o"


def one_of_each_kind(drawings):
    return [drawings[name] for name in {name.split("_")[0]: name for name in drawings}.values()]


@pytest.mark.parametrize(
    ("cycles", "words"),
    [(1, "1 cycle."), (0, "0 cycles."), (2.5, "2.5 cycles."), ([2, 1], "")],
)
def test_every_caption_gives_the_trials_length(run, draw, cycles, words):
    drawings = draw(run(P=[2, 3], sigma=[0.1, 3], dynamics={"cycles": cycles}, save=EVERYTHING))
    assert all(f"Trials last {words}" in one.caption for one in one_of_each_kind(drawings))
    if not words:
        assert "Trials last 1 or 2 cycles." in drawings["R-map"].caption
        last = [name for name in drawings if name.startswith("retrieval")][-1]
        assert "Trials last 1 cycle." in drawings[last].caption


def test_only_transient_points_are_marked_and_the_mark_is_explained(run, draw):
    path = run(P=[3, 6], sigma=[0.1, 3], save=["overlaps", "trajectories"])
    for drawing in one_of_each_kind(draw(overwrite(path, transient=0))):
        assert not marks(drawing) and "transient" not in drawing.caption
    drawings = draw(overwrite(path, transient=[0, 1, 0, 0], retrieved=[1, 0, 1, 0]))
    R = load(path).at[1, "R"]
    assert marks(drawings["R-vs-sigma-by-C"]) == [(3, R)]
    assert marks(drawings["R-map"]) == [(3, 3)]
    assert marks(drawings["rho-vs-time"]) == [(10, pytest.approx(R, abs=1e-6))]
    for name in ("R-vs-sigma-by-C", "R-map", "basin-edge", "rho-vs-time", "endings"):
        assert len(marks(drawings[name])) == 1
        assert "An open marker is a transient" in drawings[name].caption
        assert drawings[name].figure.legends[0].get_texts()[-1].get_text() == "transient"
    assert "This is a transient" in drawings["final-overlaps_C-0.125_sigma-3"].caption


def test_a_trial_cut_short_is_marked_unless_it_is_unfinished(run, draw, unfinish):
    path = run(sigma=1, trials=20, dynamics={"cycles": [0.2, 20]})
    assert [x for x, _ in marks(draw(path)["R-vs-cycles"])] == [0.2]
    assert not marks(draw(unfinish(path, [0]))["R-vs-cycles"])


@pytest.mark.parametrize(
    ("transient", "expected"), [([1, 0, 0, 1], False), ([0, 1, 0, 0], True), ([0, 0, 1, 0], True)]
)
def test_an_edge_is_transient_if_a_point_next_to_it_is(run, transient, expected):
    path = overwrite(run(sigma=[1, 2, 3, 4]), retrieved=[1, 1, 0, 0], transient=transient)
    assert edges(path).at[0, "transient"] == expected


def test_a_search_is_never_called_transient(run, plot):
    search = {"sigma": 3, "search": {"key": "sigma", "steps": 5}}
    path = overwrite(run(N=60, P=[8, 12], **search, save=["overlaps", "trajectories"]), transient=1)
    (report,), _ = plot(path, "--format", "png", "--max-figures", 1)
    page = Path(report).read_text(encoding="utf-8")
    assert 'id="basin-edge"' in page and 'id="rho-vs-time"' in page
    assert not [word for word in ("transient", "still changing", "<th>R</th>") if word in page]
    assert not edges(path)["transient"].any()
