"""The public figure functions, as a notebook calls them."""

import io
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from kuramem import Results, edges, load, plot
from matplotlib.colors import same_color
from matplotlib.figure import Figure

SOURCE = Path(__file__).resolve().parents[1]
FORMAT_1 = SOURCE.parent / "tests/e2e/fixtures/format-1.h5"
FUNCTIONS = [name for name in plot.__all__ if name not in ("STYLE", "caption", "first_figure")]
STUDY = {"N": [24, 32], "C": [0.1, 0.2], "sigma": [0.3, 3], "dynamics": {"cycles": 3}}
SAVE = ["patterns", "weights", "states", "overlaps", "trajectories", "spectra"]


def curves(ax):
    return [line for line in ax.lines if line.get_gid() == "curve"]


def entries(legend):
    texts = (text.get_text().replace("$", "") for text in legend.get_texts())
    return [text for text in texts if text not in ("transient", "cue")]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_takes_paths_open_files_and_axes_and_changes_no_setting(run, name):
    function, before = getattr(plot, name), dict(dict.items(matplotlib.rcParams))
    study = STUDY | ({"rule": ["pseudoinverse", "hebbian"]} if name == "comparison" else {})
    first, second = (run(f"{seed}.h5", **study, seed=seed, save=SAVE) for seed in (1, 2))
    alone = function(str(first))
    assert isinstance(alone, Figure) and "Trials last 3 cycles" in plot.caption(alone)

    for figure, count in ((alone, 1), (function(first, footer=False), 0)):
        assert sum("threshold" in text.get_text() for text in figure.texts) == count

    mine = Figure()
    left, right = mine.subplots(1, 2)
    with Results(first) as results:
        assert function(results, ax=right) is mine
        assert results.rho(0).size  # It is still open.
    assert right.has_data() and not left.has_data() and len(mine.axes) == len(alone.axes) + 1
    assert not mine.legends and not mine.texts

    def marks(figure):
        points = sum(len(line.get_xdata()) for ax in figure.axes for line in curves(ax))
        return points + sum(len(ax.images) + len(ax.patches) for ax in figure.axes)

    both = function([first, second])
    if name in ("r_map", "endings"):
        assert [ax.get_title() for ax in both.axes] == ["(a) 1", "(b) 2"]
    else:
        assert marks(both) == 2 * marks(alone) > 0
    assert function.__doc__ and dict(dict.items(matplotlib.rcParams)) == before


def test_drawing_needs_no_pyplot_and_a_notebook_gets_a_picture(run):
    script = (
        "import sys; from kuramem import plot; assert 'matplotlib' not in sys.modules;"
        "assert plot.r_curves(sys.argv[1])._repr_png_()[1:4] == b'PNG';"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    path = run(sigma=[1, 2]).absolute()
    subprocess.run([sys.executable, "-B", "-c", script, path], cwd=SOURCE, check=True)


def test_the_user_s_style_is_followed(run):
    path = run(rule=["hebbian", "storkey"], P=[2, 3], sigma=[1, 2])
    style = {"font.size": 13, "lines.linewidth": 3, "image.cmap": "magma", "axes.grid": False}
    style |= {"axes.prop_cycle": matplotlib.cycler(color="rg"), "figure.figsize": (8, 3)}
    with matplotlib.rc_context(style):
        figure, colours = (
            plot.r_curves(path, by="rule", where={"P": 2}),
            plot.r_map(path).axes[0].collections[0].cmap,
        )
    (ax,) = figure.axes
    assert [(line.get_color(), line.get_linewidth()) for line in ax.lines] == [("r", 3), ("g", 3)]
    assert ax.xaxis.label.get_size() == 13 and figure.get_figwidth() == 8
    assert colours.name == "magma" and not ax.get_xgridlines()[0].get_visible()


def test_a_plain_savefig_cuts_nothing_off_and_the_legend_covers_no_panel(run):
    figure = plot.r_curves(run(N=[20, 30], C=[0.1, 0.2, 0.3, 0.4, 0.5], sigma=[1, 2]), by="C")
    figure.savefig(io.BytesIO())
    renderer = figure.canvas.get_renderer()
    legend = figure.legends[0].get_window_extent(renderer)
    assert all(figure.bbox.contains(*corner) for corner in legend.corners())
    assert all(ax.get_tightbbox(renderer).y0 > legend.y1 for ax in figure.axes)


def test_files_overlay_under_their_names_and_are_never_averaged(run):
    files = {
        "warm": run("a.h5", sigma=[1, 2], dynamics={"temperature": 0.2}),
        "cold": run(sigma=[1, 2, 3]),
    }
    figure = plot.r_curves(files)
    (ax,) = figure.axes
    assert entries(figure.legends[0]) == ["warm", "cold"]
    assert [list(line.get_ydata()) for line in ax.lines] == [
        list(load(p)["R"]) for p in files.values()
    ]
    warm, cold = plot.caption(figure).split("In cold:")
    assert "The temperature is 0.2" in warm and "temperature" not in cold


def test_a_key_that_one_file_sweeps_has_its_value_in_the_other(run):
    swept = run("swept.h5", learning={"weight_bits": [2, "exact"]}, sigma=[1, 2])
    exact = run("exact.h5", sigma=[1, 2])
    figure = plot.r_curves([swept, exact])
    assert entries(figure.legends[0])[:2] == ["weight bits = 2", "weight bits = exact"]
    two_bits, same, other = figure.axes[0].lines
    assert (
        same_color(same.get_color(), other.get_color()) and same.get_marker() != other.get_marker()
    )
    assert list(other.get_ydata()) == list(load(exact)["R"]) != list(two_bits.get_ydata())


def test_a_released_file_overlays_a_new_one(run):
    old, new = shutil.copy(FORMAT_1, "old.h5"), run(sigma=[1, 2], cue={"flip": [0, 0.1]})
    figure = plot.r_curves([old, new], where={"cue.flip": 0})
    drawn = np.concatenate([line.get_ydata() for ax in figure.axes for line in curves(ax)])
    assert set(load(new)["R"][:2]) < set(drawn)


def test_the_edges_of_a_grid_and_a_search_overlay(run):
    grid = run("grid.h5", N=60, P=[8, 12], sigma=[0.5, 1.5, 3])
    search = run(N=60, P=[8, 12], sigma=3, search={"key": "sigma", "steps": 5})
    drawn = [list(line.get_ydata()) for line in plot.phase_diagram([grid, search]).axes[0].lines]
    assert drawn == [list(edges(path)["critical"]) for path in (grid, search)]


def test_where_chooses_tasks_and_the_title_names_them(run):
    path = run(rule=["hebbian", "storkey"], C=[0.1, 0.3], sigma=[1, 2], seed=[1, 2])
    ax = Figure().add_subplot()
    for rule in ("hebbian", "storkey"):
        plot.r_curves(path, where={"rule": rule, "C": 3 * 0.1, "seed": [2]}, ax=ax)
    expected = load(path).query("C == 0.3 and seed == 2")["R"]
    assert [y for line in curves(ax) for y in line.get_ydata()] == list(expected)
    assert not same_color(*(line.get_color() for line in curves(ax)))
    assert plot.caption(ax.figure).startswith("Storkey, C = 0.3")


def test_the_logarithm_shows_one_minus_R(run):
    path = run(sigma=[0, 0.5, 2], dynamics={"cycles": 0.2})
    (ax,) = plot.r_curves(path, log=True).axes
    assert ax.get_yscale() == "log" and "1 - R" in ax.get_ylabel()
    np.testing.assert_allclose(ax.lines[0].get_ydata(), [1e-7, *(1 - load(path)["R"][1:])])


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("r_curves", {"x": "sgima"}, "The keys that vary here: rule, sigma"),
        ("r_curves", {"y": "nothing"}, "no result 'nothing'"),
        ("r_curves", {"y": "energy", "log": True}, "cannot draw 'energy'"),
        ("r_curves", {"where": {"sigma": 7}}, "no task has sigma = 7. It is one of 1, 2"),
        ("r_curves", {"where": {"rul": 1}}, "no key 'rul'"),
        ("r_curves", {"ax": Figure().subplots(3)}, "has 1 panel"),
        ("r_map", {}, "two different numbers"),
        ("phase_diagram", {"key": "rule"}, "no task sweeps or searches a number 'rule'"),
        ("weights", {}, r"needs save: \[weights\]"),
    ],
)
def test_what_cannot_be_drawn_says_why(run, name, arguments, words):
    with pytest.raises(ValueError, match=words):
        getattr(plot, name)(run(rule=["hebbian", "storkey"], sigma=[1, 2]), **arguments)
