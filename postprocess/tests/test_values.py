"""Arrays that are not what they seem: those with gaps, and those that are not radians."""

import collections
import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from kuramem import Memory, overlap

PHASES = np.random.default_rng(1).uniform(0, np.pi, (4, 4))
FILL = -9999.0


class Variable:
    """Reads as a netCDF4 variable does."""

    _FillValue = FILL

    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


def undecoded(values):
    file = h5py.File("values.h5", "a")
    dataset = file.create_dataset(str(len(file)), data=values.filled(1e20).astype("f4"))
    dataset.attrs["missing_value"] = 1e20
    return dataset


@pytest.mark.parametrize(
    "wrap",
    [
        Variable,
        list,
        collections.deque,
        lambda values: tuple(map(Variable, values)),
        lambda values: [list(row) for row in values],
        lambda values: Variable(values.data),
        xr.DataArray,
        lambda values: xr.DataArray(values.data, attrs={"_FillValue": FILL}),
        pd.DataFrame,
        lambda values: pd.DataFrame(values).astype("Float64"),
        undecoded,
    ],
)
def test_missing_values_are_refused_however_they_are_wrapped(wrap):
    holed = np.ma.masked_equal(np.where(np.arange(16).reshape(4, 4) == 9, FILL, PHASES), FILL)
    memory = Memory(wrap(np.ma.masked_equal(PHASES, FILL)))
    np.testing.assert_allclose(memory.weights, Memory(PHASES).weights, atol=1e-5)
    for use in (Memory, Memory.from_weights, memory.retrieve, lambda b: overlap(PHASES, b)):
        with pytest.raises(ValueError, match=r"masked or missing|\[2, 1\] is nan"):
            use(wrap(holed))


BITS = np.array([[0, 1, 1, 0], [1, 1, 0, 0]])


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        (np.uint8(255 * BITS), "np.pi * (x / 255.0)"),
        (255.0 * BITS, "np.pi * (x / 255.0)"),
        (np.uint16(4095 * BITS), "np.pi * (x / white)"),
        (1 - 2 * BITS, "np.pi * (s < 0)"),
        (1.0 - 2 * BITS, "np.pi * (s < 0)"),
        (BITS == 1, "np.pi * x"),
    ],
)
def test_whole_numbers_get_a_warning_whose_remedy_makes_phases(values, remedy):
    phases = eval(remedy, {"np": np, "x": values, "s": values, "white": 4095})
    np.testing.assert_allclose(phases, np.pi * BITS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        memory = Memory(phases)
        memory.retrieve(np.zeros(4, int))
    for use in (Memory, memory.retrieve, lambda a: memory.overlap(a, phases)):
        with pytest.warns(RuntimeWarning, match="taken as radians") as caught:
            use(values)
        assert [(str(one.message).endswith(remedy), one.filename) for one in caught] == [
            (True, __file__)
        ]
