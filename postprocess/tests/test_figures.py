import numpy as np
import pytest
from kuramem import Results, edges, extrapolate, load
from kuramem.plot import couplings, curves, labels


def texts(items):
    return [item.get_text().replace("$", "") for item in items]


def titles(drawing):
    return texts(ax.title for ax in drawing.figure.axes)


def legend(drawing):
    entries = texts(drawing.figure.legends[0].get_texts())
    return [entry for entry in entries if entry != "transient"]


def scale(drawing):
    """The labels of the colour bar of an ordered key."""
    (bar,) = [
        one for ax in drawing.figure.axes for one in ax.child_axes if one.get_gid() == "scale"
    ]
    return texts(bar.get_yticklabels())


def test_rules_and_sizes_are_drawn_both_ways_round(run, draw):
    alphabet = {"source": "alphabet", "size": ["10x10", "5x4"], "letters": "AB"}
    drawings = draw(run(rule=["hebbian", "storkey"], sigma=[1, 2], patterns=alphabet))
    by_rule, by_size = drawings["R-vs-sigma-by-rule"], drawings["R-vs-sigma-by-size"]
    assert legend(by_rule) == ["Hebbian", "Storkey", "cue"]
    assert titles(by_size) == ["(a) Hebbian", "(b) Storkey"]
    assert legend(by_size)[:2] == ["5×4, N = 20, C = 0.1", "10×10, N = 100, C = 0.02"]
    assert titles(by_rule)[0] == "(a) 5×4, N = 20, C = 0.1"


def test_every_task_is_drawn_once_and_none_is_averaged(run, draw):
    path = run(N=[20, 30], C=[0.2, 0.4], sigma=[1.5, 2], cue={"occlude": [0, 0.5]})
    drawings = draw(path)
    for stem in ("R-vs-sigma-by-C_", "R-vs-occlude-by-sigma_", "R-vs-N-by-sigma_"):
        figures = [drawings[name].figure for name in drawings if name.startswith(stem)]
        drawn = [line.get_ydata() for f in figures for ax in f.axes for line in ax.lines]
        assert sorted(np.concatenate(drawn)) == sorted(load(path)["R"])


def test_the_band_spans_the_error_and_the_caption_says_which(run, draw):
    path = run(sigma=[2, 2.5], seed=[1, 2])
    figure, caption = draw(path)["R-vs-sigma"]
    corners = figure.axes[0].collections[0].get_paths()[0].vertices
    # With two seeds, the mean ± its standard error is the two values themselves.
    np.testing.assert_allclose(np.unique(corners[:, 1]), np.sort(load(path)["R"]))
    assert "mean over 2 seeds" in caption and "R_sem" not in caption


def test_coinciding_curves_differ_in_marker_and_the_later_is_smaller(run, draw):
    path = run(rule=["hebbian", "storkey"], sigma=[0.5, 1])
    first, second = draw(path)["R-vs-sigma-by-rule"].figure.axes[0].lines
    assert first.get_marker() != second.get_marker()
    assert first.get_markersize() > second.get_markersize()
    assert not first.is_dashed() and not second.is_dashed()


def test_an_ordered_key_is_a_colour_scale_and_the_figure_fits_a_column(run, draw):
    drawing = draw(run(C=[0.1, 0.15, 0.2, 0.25, 0.3], N=20, sigma=[1, 2]))["R-vs-sigma-by-C"]
    assert scale(drawing) == ["0.1", "0.15", "0.2", "0.25", "0.3"] and legend(drawing) == ["cue"]
    assert len({line.get_marker() for line in drawing.figure.axes[0].lines}) == 1
    assert 2.54 * drawing.figure.get_figwidth() <= 8.6


def test_each_measure_is_drawn(run, draw):
    keys = {"measure": ["time", "ending", "stability"], "save": ["spectra"]}
    path = run(P=[2, 3, 4], sigma=[0.6, 2.5], **keys)
    drawings, tasks = draw(path), load(path)
    for name, kind in (("time", "log"), ("stability", "linear")):
        (ax,) = drawings[f"{name}-vs-sigma-by-C"].figure.axes
        drawn = [line.get_ydata() for line in ax.lines if line.get_gid() == "curve"]
        np.testing.assert_array_equal(np.concatenate(drawn), tasks[name])
        assert ax.get_yscale() == kind
    assert len(legend(drawings["endings"])) == 4 and "spectra" in drawings


def test_exact_weights_stand_beyond_the_most_bits(run, draw):
    path = run(learning={"weight_bits": ["exact", 2, 4]})
    (ax,) = draw(path)["R-vs-weight-bits"].figure.axes
    assert texts(ax.get_xticklabels()) == ["2", "4", "exact"]
    numbers, word = ax.lines  # No line joins them.
    assert [*numbers.get_ydata(), *word.get_ydata()] == list(load(path)["R"][[1, 2, 0]])
    assert list(numbers.get_xdata()) == [2, 4] and word.get_xdata()[0] > 4


def test_an_unfinished_point_is_a_gap(run, draw, unfinish):
    figure, caption = draw(unfinish(run(sigma=[1, 2, 3]), [1]))["R-vs-sigma"]
    assert list(np.isnan(figure.axes[0].lines[0].get_ydata())) == [False, True, False]
    assert "1 of 3 points are not finished" in caption


def test_too_many_curves_are_thinned_and_the_caption_says_so(run, draw):
    drawing = draw(run(P=[2, 3], sigma={"from": 0, "to": 2, "count": 41}))["R-vs-C-by-sigma"]
    assert len(drawing.figure.axes[0].lines) == curves.MAX_CURVES and scale(drawing)[0] == "0"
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
        ("random", "Trials of", "The data are of networks of 32"),
        ("surrogate", "Surrogate;", "The surrogate stands in for networks of 32"),
        (["random", "surrogate"], "Networks and surrogate;", "The data are of exact networks"),
    ],
)
def test_every_figure_and_caption_gives_its_conditions(run, draw, source, above, words):
    study = {"N": 32, "P": [3, 4], "sigma": [0.5, 3], "threshold": 0.9, "targets": 1}
    drawings = draw(run(**study, patterns={"source": source}, save=["patterns"]))
    for name in ("R-vs-sigma-by-C", "R-map", "basin-edge"):
        figure, caption = drawings[name]
        assert f"{above} 10 cycles; threshold 0.9" in texts(figure.texts)
        assert words in caption and "Trials last 10 cycles." in caption and "ρ ≥ 0.9 " in caption
    overlaps = [drawings[name] for name in drawings if name.startswith("pattern-overlaps")]
    assert len(overlaps) == (0 if source == "surrogate" else 2)


def test_a_search_gives_the_phase_diagram_and_its_limit_but_no_R(run, draw):
    cases = [{"N": [48, 64, 96]}, {"N": 256, "patterns": {"source": "surrogate"}}]
    search = {"sigma": 3, "search": {"key": "sigma", "steps": 7}}
    path = run(cases=cases, C=[0.125, 0.25], trials=4, **search)
    drawings = draw(path)
    assert set(drawings) == {"basin-edge", "basin-edge-vs-N"}
    assert legend(drawings["basin-edge"]) == ["exact", "surrogate", "exact, N → ∞"]
    assert scale(drawings["basin-edge"]) == ["48", "64", "96", "256"]
    limits = extrapolate(edges(path))["critical"].dropna()
    assert list(drawings["basin-edge"].figure.axes[0].lines[-1].get_ydata()) == list(limits)
    assert "fit: limit + a/N" in legend(drawings["basin-edge-vs-N"])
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


def test_large_weights_are_averaged_in_blocks_without_their_diagonal(run, draw, monkeypatch):
    monkeypatch.setattr(couplings, "MAX_CELLS", 10)
    path = run(N=23, P=12, save=["weights"])
    with Results(path) as results:
        weights = results.weights(0)
    np.fill_diagonal(weights, np.nan)
    blocks = np.pad(weights, (0, 1), constant_values=np.nan).reshape(8, 3, 8, 3)
    figure, caption = draw(path)["weights"]
    modulus, phase, detail, _ = (ax.images[0].get_array() for ax in figure.axes)
    np.testing.assert_allclose(modulus, np.nanmean(abs(blocks), axis=(1, 3)))
    mean = np.nanmean(blocks, axis=(1, 3))
    np.testing.assert_allclose(np.exp(1j * phase), mean / abs(mean), atol=1e-9)
    np.testing.assert_allclose(detail.filled(np.nan), abs(weights[6:16, 6:16]))
    assert "a block shows the mean of |J|" in caption


def test_blocks_of_weights_are_whole_rows_of_the_picture_and_bars_fit_their_panels(run, draw):
    alphabet = {"source": "alphabet", "size": "12x17", "letters": "ABC"}
    drawing = draw(run(patterns=alphabet, save=["weights"]))["weights"]
    assert titles(drawing)[0] == "(a) Modulus, in blocks of 17"
    drawing.figure.canvas.draw()
    for ax in drawing.figure.axes:
        bar = ax.images[0].colorbar.ax.bbox
        assert bar.height == pytest.approx(ax.bbox.height) and bar.width < ax.bbox.width / 10


@pytest.mark.parametrize(
    ("study", "across", "up"),
    [
        ({"P": [2, 4, 6], "sigma": [0.25, 0.5, 1, 2, 3]}, "P", "sigma"),
        (
            {"P": [2, 4, 6], "dynamics": {"temperature": [0, 0.3, 0.6, 0.9]}},
            "P",
            "dynamics.temperature",
        ),
        (
            {"cue": {"flip": [0, 0.2, 0.4, 0.5]}, "learning": {"dilution": [0, 0.01, 0.02]}},
            "learning.dilution",
            "cue.flip",
        ),
    ],
)
def test_the_map_of_any_two_numbers_has_the_edge_and_ticks_on_its_cells(
    run, draw, study, across, up
):
    path = run(**study, N=48, threshold=0.8)
    (ax,) = draw(path)["R-map"].figure.axes
    (line,), found = ax.lines, edges(path, up)
    assert found["critical"].notna().all()
    np.testing.assert_array_equal(line.get_xydata(), found[[across, "critical"]])
    assert set(ax.get_xticks()) <= set(load(path)[across]) and len(ax.get_xticks()) > 1
    assert set(ax.get_yticks()) <= set(load(path)[up]) and len(ax.get_yticks()) > 1


@pytest.mark.parametrize("sizes", [[32, 64, 128, 256, 512], [32, 64, 128, 256, 2048, 8192]])
def test_every_size_has_a_label_that_touches_no_other(run, draw, sizes):
    search = {"sigma": 3, "search": {"key": "sigma", "steps": 4}, "dynamics": {"cycles": 3}}
    path = run(N=sizes, P=[2, 3, 4], threshold=0.9, **search)
    figure = draw(path)["basin-edge-vs-N"].figure
    figure.canvas.draw()
    for ax in figure.axes:
        ticks = ax.get_xticklabels()
        assert texts(ticks) == [*map(str, sizes), "∞"]
        if angle := np.radians(ticks[0].get_rotation()):
            gaps = np.diff(ax.transData.transform([(n, 0) for n in sizes])[:, 0]) * 72 / figure.dpi
            assert gaps.min() * np.sin(angle) > 0.9 * ticks[0].get_size()
        else:
            boxes = [tick.get_window_extent() for tick in ticks]
            assert all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:], strict=False))


def test_flips_have_one_edge_whether_swept_or_searched(run, draw):
    study = {"N": 120, "P": [6, 18], "sigma": 0.2, "targets": 6, "threshold": 0.9}
    # Flipping all oscillators only rotates the cue, so retrieval returns at the grid's end.
    grid = run("grid.h5", **study, cue={"flip": {"from": 0, "to": 1, "step": 0.05}})
    search = run(**study, cue={"flip": 0.5}, search={"key": "cue.flip", "steps": 6})
    lines = [draw(path)["critical-flip"].figure.axes[0].lines[0] for path in (grid, search)]
    for path, line in zip((grid, search), lines, strict=True):
        assert list(line.get_ydata()) == list(edges(path, "cue.flip")["critical"])
    np.testing.assert_allclose(lines[0].get_ydata(), lines[1].get_ydata(), atol=0.05)
    assert "flipped (searched)" in draw(search)["critical-flip"].caption


def test_the_cue_s_own_overlap_is_drawn_against_flips(run, draw):
    path = run(N=4000, cue={"flip": [0, 0.25, 0.75]}, trials=8, dynamics={"cycles": 0})
    (ax,) = draw(path)["R-vs-flip"].figure.axes
    (cue,) = (one.get_segments()[0].T for one in ax.collections if one.get_gid() == "cue")
    np.testing.assert_allclose(np.interp([0, 0.25, 0.75], *cue), load(path)["R"], atol=0.01)


def test_a_caption_gives_the_model_the_patterns_and_the_trials(run, draw):
    alphabet = {"source": "alphabet", "size": "6x5", "letters": "ABC", "levels": 2}
    study = {"learning": {"dilution": 0.1}, "dynamics": {"temperature": 0.02, "cycles": 2}}
    path = run(rule="storkey", patterns=alphabet, sigma=[0.5, 1], **study)
    assert (
        "networks of 30 Kuramoto oscillators, coupled by the Storkey rule. The networks store 3 "
        "letters of 6×5 pixels, in black and white. A share of 0.1 of the links is cut. The "
        "temperature is 0.02. Each trial starts from a stored pattern with phase noise of "
        "σ = 0.5 or 1 rad. Trials last 2 cycles."
    ) in draw(path)["R-vs-sigma"].caption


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
