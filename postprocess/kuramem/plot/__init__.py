"""Figures of result files. Each is a function that returns a matplotlib Figure.

    from kuramem import plot

    plot.r_curves("out.h5").savefig("R.svg")
    plot.phase_diagram(["hebbian.h5", "storkey.h5"], ax=ax)

They all take these arguments, but `first_figure` takes only `results` and `footer`:

results  a path or an open `Results`; or several, in a list or in a dict by their names in the
         legend. Several files' curves overlay, and their maps and pictures stand side by side
where    the tasks to draw, such as {"rule": "hebbian", "C": [0.125, 0.25]}. Only seeds are ever
         averaged. If more keys vary than a figure has room for, it shows their first values and
         names them in its title
ax       the axes to draw on, in place of a new figure. A figure of several panels takes as many
         axes, or divides the place of one
footer   False leaves out the grey line of conditions under a new figure

They draw in the current matplotlib style, and change neither that nor pyplot's list of figures.
`STYLE` is the style of `kuramem-plot`. A choice that leaves nothing to draw raises ValueError, and
a bad file ResultFileError.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kuramem.plot.arrays import final_overlaps, pattern_overlaps, retrieval
    from kuramem.plot.canvas import caption
    from kuramem.plot.couplings import weights
    from kuramem.plot.curves import r_curves
    from kuramem.plot.differences import comparison
    from kuramem.plot.dots import tolerances
    from kuramem.plot.gallery import first_figure
    from kuramem.plot.loadmap import r_map
    from kuramem.plot.phase import edge_vs_size, phase_diagram
    from kuramem.plot.style import STYLE
    from kuramem.plot.trials import endings, spectra, trajectories

__all__ = [
    "STYLE",
    "caption",
    "comparison",
    "edge_vs_size",
    "endings",
    "final_overlaps",
    "first_figure",
    "pattern_overlaps",
    "phase_diagram",
    "r_curves",
    "r_map",
    "retrieval",
    "spectra",
    "tolerances",
    "trajectories",
    "weights",
]
_MODULES = (
    "style",
    "canvas",
    "curves",
    "loadmap",
    "phase",
    "trials",
    "arrays",
    "couplings",
    "differences",
    "dots",
    "gallery",
)


def __getattr__(name: str) -> object:
    """Imports matplotlib on first use, so that `kuramem-plot` can choose its backend before."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
