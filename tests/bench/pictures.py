"""Draws the manual's pictures into docs/images. PICTURES may list some, with spaces between them.

The studies' results are kept in results/manual, so a second call only draws.
"""

import os
from functools import partial
from pathlib import Path

import kuramem
import manual
import matplotlib.pyplot as plt
import numpy as np
from harness import PROJECT, call
from kuramem import plot

RESULTS, IMAGES = PROJECT / "results/manual", PROJECT / "docs/images"
COLUMN, PAGE = 3.35, 7.0  # These are widths in inches.
K, CYCLES = "learning.harmonics", "dynamics.cycles"
# These studies take too long in full. The gallery says how they are shortened.
SHORTENED = {
    "finite-size": ["seed=1", "targets=16", "trials=1"],
    "own/trained": ["seed=[1, 2, 3]", "learning.field=off"],
}
PICTURES = {}


def picture(draw):
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def results_of(study, source=None):
    """Runs or resumes a shipped study, or the one in the file `source`, and returns its results."""
    path = RESULTS / f"{study.replace('/', '-')}.h5"
    RESULTS.mkdir(parents=True, exist_ok=True)
    settings = [word for setting in SHORTENED.get(study, []) for word in ("--set", setting)]
    source = source or PROJECT / f"input/{study}.yaml"
    call("run", source, "-o", path, *settings, ranks=2, timeout=None)
    return path


def panels(count, height=2.5, **options):
    width = COLUMN if count == 1 else PAGE
    return plt.subplots(1, count, figsize=(width, height), constrained_layout=True, **options)


def shipped(study, draw=plot.first_figure, **options):
    return draw(results_of(study), **options)


# Each of these pictures is the first figure of its study's report.
FIRST_FIGURES = {
    "binary-rules": "paper/binary-alphabets",
    "capacity": "paper/random-capacity",
    "order": "higher-order",
    "own-amplitudes": "equations/amplitudes",
    "quickstart": "quickstart",
    "own-patterns": "own-patterns",
    "finite-size": "finite-size",
    "phase-diagram": "phase-diagram",
    "graph-capacity": "graph-capacity",
    "graph-flaws": "graph-flaws",
    "tolerances": "tolerances",
    "weight-bits": "weight-bits",
    "frequency-spread": "frequency-spread",
    "dilution": "dilution",
    "given-weights": "given-weights",
    "second-harmonic": "second-harmonic",
    "injection": "injection",
    "occlusion": "occlusion",
    "harmonics-decay": "harmonics/decay",
    "harmonics-lattice": "harmonics/lattice",
    "harmonics-bits": "harmonics/bits",
    "own-power": "own/power",
    "own-cousins": "own/cousins",
    "equations-ramp": "equations/ramp",
    "equations-clamp": "equations/clamp",
    "equations-square-wave": "equations/square_wave",
    "equations-quartic": "equations/quartic",
    "equations-graphml": "equations/graphml",
}
PICTURES |= {name: partial(shipped, study) for name, study in FIRST_FIGURES.items()}
PICTURES |= {
    "binary-overlaps": partial(
        shipped, "paper/binary-alphabets", plot.pattern_overlaps, where={"patterns.size": "22x22"}
    ),
    "grey-overlaps": partial(shipped, "paper/letter-f", plot.pattern_overlaps),
    "weights": partial(shipped, "paper/letter-f", plot.weights),
    "retrieval": partial(shipped, "paper/letter-f", plot.retrieval),
    "grey-sizes": partial(shipped, "paper/grey-alphabets", plot.r_curves, by="patterns.size"),
    "own-trained": partial(shipped, "own/trained", plot.comparison, x="C"),
    "equations-inertia": partial(shipped, "equations/inertia", plot.r_curves, y="time"),
    "spectra": partial(shipped, "stability", plot.spectra),
    "time": partial(shipped, "endings", plot.r_curves, x="C", y="time"),
    "endings": partial(shipped, "endings", plot.endings, x="C", where={"sigma": [1, 2]}),
    "hebbian-limit": partial(shipped, "hebbian-capacity", plot.edge_vs_size, key="C"),
    "equal-field": partial(shipped, "equal-field", plot.comparison, x="N", where={CYCLES: 10}),
    "temperature": partial(shipped, "temperature", plot.r_map),
    "flip": partial(shipped, "flip", plot.r_curves, x="cue.flip", where={CYCLES: 10}),
}


@picture
def first_curve():
    (study,) = manual.blocks(PROJECT / "README.md", "yaml")
    Path(study.file_name).write_text(study.code)
    return plot.first_figure(results_of("readme", study.file_name))


@picture
def stability():
    figure, ax = panels(1)
    plot.r_curves(results_of("stability"), y="stability", ax=ax)
    load = np.linspace(0.03, 0.5)
    (formula,) = ax.plot(load, 0.5 - np.sqrt(load * (1 - load)), "k--", linewidth=0.8)
    ax.legend([formula], [r"$\frac{1}{2} - \sqrt{C(1 - C)}$"])
    return figure


@picture
def sampled_capacity():
    figure, (left, right) = panels(2)
    plot.r_curves(path := results_of("sampled-capacity"), ax=left)
    seeds = kuramem.points(path).pivot(index="sigma", columns="C", values="seeds")
    for load in seeds.columns[:3]:
        right.plot(seeds[load], "o-", markersize=2, label=f"$C$ = {load:g}")
    right.set(xlabel=left.get_xlabel(), ylabel="Seeds taken", yscale="log")
    right.legend()
    return figure


@picture
def equations_classify():
    figure, ax = panels(1)
    table = kuramem.points(results_of("equations/classify"))
    for name, label in (("memory", "The memory"), ("nearest_neighbour", "The nearest shape")):
        means, errors = table[f"measure.{name}"], table[f"measure.{name}_sem"]
        ax.errorbar(table["P"], means, errors, marker="o", markersize=2.5, capsize=2, label=label)
    ax.set(xlabel="Stored patterns $P$", ylabel="Share classified correctly")
    ax.legend()
    return figure


@picture
def harmonics_stability():
    figure, (left, right) = panels(2, sharex=True)
    with kuramem.Results(results_of("harmonics/stability")) as results:
        spectra = np.array([results.spectra(row)[0].real for row in results.tasks.index])
        tasks = results.tasks.assign(gap=-spectra[:, 1], zeros=(abs(spectra) < 1e-9).mean(1))
    for count, rows in tasks.groupby(K):
        means, look = rows.groupby("C")[["gap", "zeros"]].mean(), {"color": f"C{count - 1}"}
        left.plot(means["gap"], "o-", markersize=2, label=f"$K$ = {count}", **look)
        left.axvline(1 - 1 / (2 * count), linestyle=":", **look)
        right.plot(means["zeros"], "o", markersize=2.5, **look)
        right.plot([1 - 1 / (2 * count), 1], [0, 1], linewidth=0.6, **look)
    left.set(xlabel="Load $C$", ylabel="Stability of a stored pattern", xlim=(0, 1))
    right.set(xlabel="Load $C$", ylabel="Zero modes / $N$")
    left.legend(loc=(0.25, 0.62))
    return figure


@picture
def harmonics_edges():
    found = kuramem.edges(results_of("harmonics/edges"))
    limits = kuramem.extrapolate(found[found["learning.field"] == 0])
    figure, axes = panels(2, sharey=True)
    for ax, (cycles, rows) in zip(axes, limits.groupby(CYCLES), strict=True):
        for count, curve in rows.groupby(K):
            look = {
                "marker": "osD^"[int(count) - 1],
                "markersize": 2.5,
                "label": f"$K$ = {count:g}",
            }
            ax.errorbar(curve["C"], curve["critical"], curve["error"], **look)
        ax.axhline(np.sqrt(-2 * np.log(0.99)), color="0.4", linestyle=":", label="The cue alone")
        ax.set(xlabel="Load $C$", title=f"After {cycles:g} cycles", xlim=(0, 1), ylim=(0, 2))
    axes[0].set_ylabel(r"Critical noise $\sigma_c$ at infinite $N$ (rad)")
    axes[0].legend()
    return figure


@picture
def harmonics_alphabet():
    figure = plt.figure(figsize=(PAGE, 2.5), constrained_layout=True)
    letters, curves = figure.subfigures(1, 2)
    with kuramem.Results(results_of("harmonics/alphabet")) as results:
        tasks = results.tasks[results.tasks[CYCLES] == 100]
        one, two = tasks.index[(tasks["sigma"] == 0.7) & (tasks[K] <= 2)]
        targets, first_trials = results.patterns(one)[:7], np.s_[: 7 * 40 : 40]
        rows = {"Stored": targets, "Cue": results.initial(one, first_trials)}
        rows |= {f"$K$ = {k}": results.final(row, first_trials) for k, row in ((1, one), (2, two))}
    for axes, (name, states) in zip(letters.subplots(4, 7), rows.items(), strict=True):
        for ax, state, target in zip(axes, states, targets, strict=True):
            rotation = np.angle(np.exp(1j * (state - target)).mean())
            ax.imshow(-np.cos(state - rotation).reshape(7, 6), "gray", vmin=-1, vmax=1)
            ax.set(xticks=[], yticks=[])
        axes[0].set_ylabel(name)
    ax = curves.subplots()
    for count, rows in tasks.groupby(K):
        ax.plot(rows["sigma"], rows["retrieved"], "o-", markersize=2.5, label=f"$K$ = {count}")
    ax.set(xlabel=r"Noise $\sigma$ (rad)", ylabel="Fraction retrieved")
    ax.legend()
    return figure


if __name__ == "__main__":
    plt.switch_backend("agg")
    for name in os.environ.get("PICTURES", "").split() or [*PICTURES, "tutorial"]:
        if name == "tutorial":
            manual.renew()
        else:
            with plt.style.context(plot.STYLE):
                PICTURES[name]().savefig(IMAGES / f"{name}.png", dpi=190, bbox_inches="tight")
            plt.close("all")
        print(name)
