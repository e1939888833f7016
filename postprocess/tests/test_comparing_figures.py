"""Figures show what a study compares on the same axes, and name only what matters."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from kuramem import edges, load, plot
from kuramem.plot import gallery, studies, summary
from matplotlib.figure import Figure

RULES = ["pseudoinverse", "storkey"]
SEARCH = {"sigma": 3, "search": {"key": "sigma", "steps": 5}, "threshold": 0.9, "trials": 4}
CHIP = {"N": 32, "P": 3, "threshold": 0.9, "patterns": {"mapping": "full-circle"}, "seed": [1, 2]}
SWEPT_FLAWS = {
    "learning.weight_bits": [2, 3, 8],
    "learning.mismatch": [0, 0.5, 8],
    "dynamics.phase_lag": [0, 0.5, 3],
    "dynamics.temperature": [0, 0.05, 1],
}


def plain(text):
    return " ".join(text.get_text().replace("$", "").split())


def legend(figure):
    entries = [plain(text) for one in figure.legends for text in one.get_texts()]
    return [entry for entry in entries if entry not in ("cue", "transient")]


def titles(figure):
    return [plain(ax.title) for ax in figure.axes]


def curves(ax, gid="curve"):
    return [line for line in ax.lines if line.get_gid() == gid]


def planned(path):
    with studies.opened(path) as opened:
        series, tables = gallery.plan(opened)
        return [name for one in series for name in gallery.members(one, 12)[0]], tables


def test_rules_share_the_axes_unless_the_caller_counts_on_panels(run):
    path = run(rule=RULES, N=[24, 32], C=[0.1, 0.2], **SEARCH)
    for figure in (plot.first_figure(path), plot.phase_diagram(path)):
        assert len(figure.axes) == 1 and legend(figure)[:2] == ["Pseudoinverse", "Storkey"]
    figure = plot.phase_diagram(path, ax=Figure().subplots(2))
    assert titles(figure) == ["(a) Pseudoinverse", "(b) Storkey"]


def test_an_overview_comes_first_and_the_released_files_stay(run):
    graph = {"kind": ["complete", "random"], "degree": 12}
    path = run(graph=graph, N=[24, 32], P=[2, 3], sigma=[1, 2])
    names, _ = planned(path)
    assert names[0] == "overview" and "R-vs-sigma-by-N_kind-random" in names
    figure = plot.first_figure(path)
    assert legend(figure) == ["all pairs", "random graph, degree = 12"]
    assert titles(figure)[1] == "(b) N = 24, P = 3" and len(figure.axes) == 4
    drawn = [y for ax in figure.axes for line in curves(ax) for y in line.get_ydata()]
    assert sorted(drawn) == sorted(load(path)["R"])


def test_no_two_entries_of_a_legend_read_or_look_alike(run):
    Path("m.py").write_text(
        "import numpy as np\n"
        "def scaled(phases, gain):\n"
        "    X = np.exp(1j * phases)\n"
        "    return gain * np.linalg.pinv(X), X\n"
    )
    study = {"rule": ["pseudoinverse", "m.py:scaled"], "parameters": {"gain": [0.5, 2]}}
    figure = plot.phase_diagram(run(**study, N=[24, 32, 40], C=[0.125, 0.25], **SEARCH))
    lines = figure.legends[0].get_lines()
    looks = {(str(one.get_color()), one.get_marker(), one.get_linestyle()) for one in lines}
    assert len(looks) == len(lines) and len(set(legend(figure))) == len(legend(figure)) == 6
    limits = [line for line in curves(figure.axes[0]) if line.get_linestyle() == ":"]
    assert len({str(line.get_color()) for line in limits}) == 3


def test_sizes_that_lie_on_top_of_one_another_get_one_curve(run):
    path = run(N=[200, 240, 280], C=[0.05, 0.2], **SEARCH | {"trials": 8})
    (ax,), found = plot.phase_diagram(path).axes, edges(path)
    assert not ax.child_axes and legend(ax.figure) == ["N = 280", "smaller N", "N → ∞"]
    (dots,) = curves(ax, "smaller")
    assert [*dots.get_ydata(), *curves(ax)[0].get_ydata()] == list(found["critical"])


def test_a_sweep_of_counts_is_drawn_against_them(run, draw):
    drawings = draw(path := run(N=64, P=[1, 3, 5], sigma=[0.5, 2, 3], save=["weights"]))
    for name in ("R-vs-C-by-sigma", "R-map", "basin-edge"):
        assert "$P$" in drawings[name].figure.axes[0].get_xlabel()
    assert list(curves(drawings["basin-edge"].figure.axes[0])[0].get_xdata()) == [1, 3, 5]
    assert drawings["weights_C-0.015625"].caption.startswith("P = 1. ")
    assert plot.r_curves(path, "C").axes[0].get_xlabel() == "Load $C = P/N$"


def test_cases_that_each_sweep_a_flaw_have_one_edge_each_and_one_figure(run):
    path = run(**CHIP, cases=[{key: values} for key, values in SWEPT_FLAWS.items()])
    names, tables = planned(path)
    assert names[0] == "tolerances" and len(tables["critical-mismatch"]) == 1
    found = tables["tolerances"]
    assert sorted(found["key"]) == sorted(SWEPT_FLAWS) and found["critical"].count() >= 3
    drawn = [curves(ax)[0].get_xdata()[0] for ax in plot.first_figure(path).axes]
    np.testing.assert_array_equal(drawn, found["critical"])


def test_cases_that_each_search_a_flaw_have_a_panel_each_and_a_row_for_each_rule(run):
    tops = {"dynamics.temperature": 1, "learning.mismatch": 0.01}
    cases = [{"search.key": key, key: top} for key, top in tops.items()]
    figure = plot.first_figure(run(**CHIP, rule=RULES, search={"steps": 3}, cases=cases))
    heat, mismatch = figure.axes
    assert [plain(text) for text in heat.get_yticklabels()] == ["Pseudoinverse", "Storkey"]
    assert np.isfinite(curves(heat)[0].get_xdata()).all()
    assert [len(line.get_xdata()) for line in curves(mismatch, "beyond")] == [0, 2]
    assert "The temperature is" not in plot.caption(figure)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_setting_that_only_one_case_of_a_flaw_has_is_named(run):
    heat = {"search.key": "dynamics.temperature", "dynamics.temperature": 1, "rule": "storkey"}
    mismatch = {"search.key": "learning.mismatch", "learning.mismatch": 0.01, "P": [2, 4]}
    path = run(**CHIP, search={"steps": 3}, cases=[heat, mismatch])
    figure = plot.first_figure(path)
    assert sorted(title[4:] for title in titles(figure)) == ["Pseudoinverse", "Storkey, P = 3"]
    assert "no flaw" not in legend(figure)
    with studies.opened(path) as opened:
        assert "temperature (Storkey, P = 3)" in " ".join(summary.edges(opened.as_written()))


def test_cases_that_each_set_a_flaw_are_named_by_it_alone(run):
    cases = [{"learning.weight_bits": 5}, {}, {"learning.mismatch": 0.05}]
    names = ["no flaw", "weight bits = 5", "mismatch = 0.05"]
    path = run("loads.h5", **CHIP | {"P": [2, 8, 30]}, cases=cases)
    assert sorted(legend(plot.first_figure(path))) == sorted(names)
    assert planned(path)[0][:2] == ["overview", "tolerances"]
    assert set(planned(path)[1]["critical-mismatch"]["status"]) <= {"found"}
    (ax,) = plot.first_figure(run(**CHIP, cases=cases)).axes
    assert sorted(plain(text) for text in ax.get_yticklabels()) == sorted(names)


def test_uneven_values_lie_on_a_true_scale(run, draw):
    values = [0, 0.01, 0.03, 0.1, 1, 10]
    drawings = draw(run(dynamics={"injection": values, "cycles": 1}, P=[2, 3, 4]))
    (ax,) = drawings["R-vs-injection-by-C"].figure.axes
    assert ax.get_xscale() == "symlog" and list(curves(ax)[0].get_xdata()) == values
    assert drawings["R-map"].figure.axes[0].get_yscale() == "symlog"
    alphabet = {"source": "alphabet", "size": ["5x4", "6x5", "10x10"], "letters": "AB"}
    (ax,) = plot.r_curves(run("sizes.h5", patterns=alphabet)).axes
    assert list(curves(ax)[0].get_xdata()) == [20, 30, 100]


def test_a_key_is_not_named_where_it_does_not_act(run):
    study = {"rule": ["pseudoinverse", "diederich-opper-2"], "sigma": [1, 2]}
    path = run(**study, learning={"method": ["iterate", "limit"]})
    second = [f"Diederich–Opper II, method = {method}" for method in ("iterate", "limit")]
    for figure in (plot.first_figure(path), plot.r_curves(path, by="learning.method")):
        assert legend(figure) == ["Pseudoinverse", *second] and len(curves(figure.axes[0])) == 3
    with studies.opened(path) as opened:
        table = summary.table(opened)
    assert set(table["learning.method"][table["rule"] == "pseudoinverse"]) == {""}


@pytest.mark.parametrize(
    ("patterns", "arc"),
    [({}, "half"), ({"levels": "continuous"}, "half"), ({"mapping": "full-circle"}, "full")],
)
def test_a_caption_names_the_mapping_and_the_overlap_that_it_causes(run, patterns, arc):
    path = run(N=4000, P=2, patterns=patterns, dynamics={"cycles": 0}, save=["patterns"])
    figure = plot.pattern_overlaps(path)
    overlap, caption = figure.axes[0].images[0].get_array()[0, 1], plot.caption(figure)
    assert f"on the {arc} circle of phases" in caption
    assert (f"overlap by about {overlap:.1f}." in caption) == (arc == "half")


def test_the_tables_of_edges_keep_their_columns(run):
    path = run(**CHIP, cases=[{"sigma": [0.5, 3]}, {"sigma": 1, "dynamics.cycles": 3}])
    gallery.write_figures(path, Path(), 0)
    table = pd.read_csv("basin-edge.csv")
    assert list(table["dynamics.cycles"]) == [10]
    assert list(table)[5:10] == ["sigma_c", "error", "seeds", "status", "transient"]


@pytest.mark.parametrize("count", [6, 8])
def test_the_labels_of_neighbouring_panels_do_not_touch(run, draw, count):
    path = run(rule=RULES, P=list(range(2, 2 + count)), sigma=[1, 2])
    figure = draw(path)["R-vs-sigma-by-rule"].figure
    figure.canvas.draw()
    left, right = (ax.xaxis.label.get_window_extent() for ax in figure.axes[-2:])
    assert left.x0 < left.x1 < right.x0
