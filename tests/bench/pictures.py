"""Draws the manual's pictures into docs/images. PICTURES may list some, with spaces between them.

The studies' results are kept in results/manual, so a second call only draws.
"""

import os

import kuramem
import matplotlib.pyplot as plt
import numpy as np
from harness import PROJECT, call
from kuramem import plot

RESULTS, IMAGES = PROJECT / "results/manual", PROJECT / "docs/images"
COLUMN, PAGE = 3.35, 7.0  # These are widths in inches.
K, CYCLES = "learning.harmonics", "dynamics.cycles"
PICTURES = {}


def picture(draw):
    PICTURES[draw.__name__.replace("_", "-")] = draw
    return draw


def results_of(study):
    """Runs or resumes a shipped study, and returns its file."""
    path = RESULTS / f"{study.replace('/', '-')}.h5"
    RESULTS.mkdir(parents=True, exist_ok=True)
    call("run", PROJECT / f"input/{study}.yaml", "-o", path, ranks=2, timeout=None)
    return path


def panels(count, height=2.5, **options):
    width = COLUMN if count == 1 else PAGE
    return plt.subplots(1, count, figsize=(width, height), constrained_layout=True, **options)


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
    for name in os.environ.get("PICTURES", "").split() or PICTURES:
        with plt.style.context(plot.STYLE):
            PICTURES[name]().savefig(IMAGES / f"{name}.png", dpi=190)
        plt.close("all")
        print(name)
