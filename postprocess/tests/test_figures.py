import numpy as np
import pytest
from kuramem import Results, edges, extrapolate, load
from kuramem.plot import arrays, curves, labels


def texts(items):
    return [item.get_text().replace("$", "") for item in items]


def titles(drawing):
    return texts(ax.title for ax in drawing.figure.axes)


def legend(drawing):
    return texts(drawing.figure.legends[0].get_texts())


def test_rules_and_sizes_are_drawn_both_ways_round(run, draw):
    alphabet = {"source": "alphabet", "size": ["10x10", "5x4"], "letters": "AB"}
    drawings = draw(run(rule=["hebbian", "storkey"], sigma=[1, 2], patterns=alphabet))
    by_rule, by_size = drawings["R-vs-sigma-by-rule"], drawings["R-vs-sigma-by-size"]
    assert legend(by_rule) == ["Hebbian", "Storkey", "the cue itself"]
    assert titles(by_size) == ["(a) Hebbian", "(b) Storkey"]
    assert legend(by_size)[:2] == ["5×4, N = 20, C = 0.1", "10×10, N = 100, C = 0.02"]
    assert titles(by_rule)[0] == "(a) 5×4, N = 20, C = 0.1"


def test_every_task_is_drawn_once_and_none_is_averaged(run, draw):
    path = run(N=[20, 30], C=[0.2, 0.4], sigma=[1.5, 2], cue={"occlude": [0, 0.5]})
    drawings = draw(path)
    for stem in ("R-vs-sigma-by-C_", "R-vs-occlude-by-sigma_", "R-vs-N-by-sigma_"):
        figures = [drawing.figure for name, drawing in drawings.items() if name.startswith(stem)]
        drawn = [line.get_ydata() for f in figures for ax in f.axes for line in ax.lines]
        assert sorted(np.concatenate(drawn)) == sorted(load(path)["R"])


def test_the_band_spans_the_error_and_the_caption_says_which(run, draw):
    path = run(sigma=[2, 2.5], seed=[1, 2])
    figure, caption = draw(path)["R-vs-sigma"]
    corners = figure.axes[0].collections[0].get_paths()[0].vertices
    # With two seeds, the mean ± its standard error is the two values themselves.
    np.testing.assert_allclose(np.unique(corners[:, 1]), np.sort(load(path)["R"]))
    assert "mean over 2 seeds" in caption and "R_sem" not in caption


def test_coinciding_curves_differ_in_marker_and_dashes(run, draw):
    path = run(rule=["diederich-opper-2", "pseudoinverse"], sigma=[0.5, 1])
    dashed, solid = draw(path)["R-vs-sigma-by-rule"].figure.axes[0].lines
    assert dashed.get_marker() != solid.get_marker()
    assert dashed.is_dashed() and not solid.is_dashed() and dashed.zorder > solid.zorder


def test_exact_weights_stand_beyond_the_most_bits(run, draw):
    path = run(learning={"weight_bits": ["exact", 2, 4]})
    (ax,) = draw(path)["R-vs-weight-bits"].figure.axes
    assert texts(ax.get_xticklabels()) == ["2", "4", "exact"]
    assert list(ax.lines[0].get_ydata()) == list(load(path)["R"][[1, 2, 0]])


def test_an_unfinished_point_is_a_gap(run, draw, unfinish):
    figure, caption = draw(unfinish(run(sigma=[1, 2, 3]), [1]))["R-vs-sigma"]
    assert list(np.isnan(figure.axes[0].lines[0].get_ydata())) == [False, True, False]
    assert "1 of 3 points are not finished" in caption


def test_too_many_curves_are_thinned_and_the_caption_says_so(run, draw):
    drawing = draw(run(P=[2, 3], sigma={"from": 0, "to": 2, "count": 41}))["R-vs-C-by-sigma"]
    assert len(legend(drawing)) == curves.MAX_CURVES and legend(drawing)[-1] == "σ = 2"
    assert "Only 20 of the 41 values of σ" in drawing.caption


def test_the_map_has_load_across_and_noise_upwards(run, draw):
    path = run(P=[2, 6, 12], sigma=[2, 1])
    (mesh,) = draw(path)["R-map"].figure.axes[0].collections
    expected = load(path)["R"].to_numpy().reshape(3, 2).T[::-1]
    np.testing.assert_array_equal(mesh.get_array().reshape(2, 3), expected)


def test_a_missing_edge_is_said(run, draw):
    drawing = draw(run(P=[2, 3], sigma=[0, 0.01]))["basin-edge"]
    assert "No edge at 2 of 2 points: never falls through 1/2" in drawing.caption


def test_the_cue_s_own_overlap_is_what_an_idle_network_ends_with(run, draw):
    study = {"N": 4000, "sigma": [0, 1, 2], "cue": {"occlude": [0, 0.4]}, "trials": 8}
    (ax,) = draw(run(**study, dynamics={"cycles": 0}))["R-vs-sigma-by-occlude"].figure.axes
    cues = [one.get_segments()[0].T for one in ax.collections if one.get_gid() == "cue"]
    for line, cue in zip(ax.lines, cues, strict=True):
        np.testing.assert_allclose(np.interp(line.get_xdata(), *cue), line.get_ydata(), atol=0.01)


def test_the_retrieved_fraction_is_drawn(run, draw):
    path = run(sigma=[0.5, 3])
    (line,) = draw(path)["retrieved-vs-sigma"].figure.axes[0].lines
    assert list(line.get_ydata()) == list(load(path)["retrieved"])


@pytest.mark.parametrize(
    ("source", "above", "words"),
    [
        ("random", "Exact networks", "All data are of exact networks"),
        ("surrogate", "Surrogate", "All data are the surrogate's"),
        (["random", "surrogate"], "Exact networks and surrogate", 'labelled "surrogate"'),
    ],
)
def test_every_figure_and_caption_gives_its_conditions(run, draw, source, above, words):
    study = {"N": 32, "P": [3, 4], "sigma": [0.5, 3], "threshold": 0.9, "targets": 1}
    drawings = draw(run(**study, patterns={"source": source}, save=["patterns"]))
    for name in ("R-vs-sigma-by-C", "R-map", "basin-edge"):
        figure, caption = drawings[name]
        assert texts(figure.texts) == [f"{above}; 10 cycles; threshold 0.9"]
        assert words in caption and "Trials last 10 cycles. The threshold is ρ ≥ 0.9." in caption
    overlaps = [one for name, one in drawings.items() if name.startswith("pattern-overlaps")]
    assert len(overlaps) == (0 if source == "surrogate" else 2)


def test_a_search_gives_the_phase_diagram_and_its_limit_but_no_R(run, draw):
    cases = [{"N": [48, 64, 96]}, {"N": 256, "patterns": {"source": "surrogate"}}]
    search = {"sigma": 3, "search": {"key": "sigma", "steps": 7}}
    path = run(cases=cases, C=[0.125, 0.25], trials=4, **search)
    drawings = draw(path)
    assert set(drawings) == {"basin-edge", "basin-edge-vs-N"}
    exact = [f"exact, N = {n}" for n in (48, 64, 96)]
    assert legend(drawings["basin-edge"]) == [*exact, "surrogate, N = 256", "exact, N → ∞"]
    limits = extrapolate(edges(path))["critical"].dropna()
    assert list(drawings["basin-edge"].figure.axes[0].lines[-1].get_ydata()) == list(limits)
    assert "fit: edge(N) = limit + a/N" in legend(drawings["basin-edge-vs-N"])
    assert "No limit for surrogate, C = 0.25: fewer than 3" in drawings["basin-edge-vs-N"].caption


def test_pictures_show_white_ink_on_black_and_are_named_by_their_letters(run, draw):
    alphabet = {"source": "alphabet", "size": "12x10", "letters": "TF$", "levels": 2}
    path = run(patterns=alphabet, sigma=0.2, seed=[1, 2], save=["patterns", "states"])
    drawings = draw(path)
    with Results(path) as results:
        brightness = results.patterns(0, 1).reshape(12, 10) / np.pi
    axes = drawings["retrieval_seed-2"].figure.axes
    assert axes[1].get_title() == "F"
    for ax in axes[1:6:2]:
        (image,) = ax.images
        np.testing.assert_allclose(image.to_rgba(image.get_array())[..., 0], brightness, atol=0.15)
    ticks = drawings["pattern-overlaps"].figure.axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["T", "F", r"\$"]


def test_large_weights_are_subsampled_and_scaled_without_their_diagonal(run, draw, monkeypatch):
    monkeypatch.setattr(arrays, "MAX_OSCILLATORS", 10)
    path = run(P=20, save=["weights"])
    with Results(path) as results:
        weights = results.weights(0)[::3, ::3]
    figure, caption = draw(path)["weights"]
    modulus, phase = (ax.images[0] for ax in figure.axes[:2])
    off = ~np.eye(8, dtype=bool)
    np.testing.assert_allclose(modulus.get_array()[off], abs(weights[off]))
    np.testing.assert_allclose(phase.get_array()[off], np.angle(weights[off]))
    assert modulus.get_clim()[1] == pytest.approx(abs(weights[off]).max())
    assert "one oscillator in 3" in caption


def test_file_names_are_safe_and_never_shared():
    paths = ["a/b", "a-b", "A-b", "../a b", "é", "è", "x" * 300, "x" * 301]
    names = [labels.file_name("weights", {"patterns.path": path}) for path in paths]
    assert len({name.lower() for name in names}) == len(paths)
    assert all(name.isascii() and "/" not in name and len(name) < 200 for name in names)


def test_close_values_get_labels_of_their_own():
    loads = [1001 / 9999, 1002 / 9999, 1 / 3]
    assert [labels.value_text("C", C, loads) for C in loads] == ["0.1001", "0.1002", "0.333"]
    paths = [f"a-long-folder-name/{part}/a-long-file-name.npy" for part in "ab"]
    assert [labels.value_text("patterns.path", path, paths) for path in paths] == paths
    files = ["/a/J.npy", "/b/J.npy", "/b/K.npy"]
    shown = [labels.value_text("learning.weights", path, files) for path in files]
    assert shown == ["/a/J.npy", "/b/J.npy", "K.npy"]
