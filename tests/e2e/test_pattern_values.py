"""What the values in a pattern file mean: phases, axes, colour, gaps, and doubtful rows."""

import h5py
import numpy as np
import pytest
from harness import call, read, refusal, run, write
from test_pattern_files import COLOUR_ALPHA, folder, idx_header, png, study

RANDOM = np.random.default_rng(11)
PHASES = RANDOM.uniform(-np.pi, np.pi, (5, 6, 7))
FLAT_PHASES = PHASES.reshape(5, -1)
PICTURES = RANDOM.integers(0, 256, (12, 8, 8), dtype=np.uint8)
PICTURES[3, 4, 2:4] = 0, 255
ROWS = PICTURES.reshape(12, -1)
LABELS = RANDOM.permutation(12) % 10


def save(name, array, attributes=None, **options):
    """In the format that the name's ending says."""
    array = np.asanyarray(array)
    if name.endswith(".npy"):
        np.save(name, array)
    elif name.endswith(".csv"):
        np.savetxt(name, array, "%.17g", delimiter=",")
    elif name.endswith(".mat"):
        if np.iscomplexobj(array):
            array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
        with h5py.File(name, "w", userblock_size=512) as file:
            file["x"] = array.T
            file["#refs#/a"] = [0, 0]
        with open(name, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    else:
        with h5py.File(name, "w") as file:
            file.create_dataset("x", data=array, **options).attrs.update(attributes or {})
    return name


def stored(cases):
    """The phases that each of these pattern settings gives, from one run."""
    listed = [{"patterns": case, "seed": seed} for seed, case in enumerate(cases)]
    return [t.alpha for t in run(study("") | {"patterns": {"source": "file"}, "cases": listed})]


def warnings(path, **patterns):
    said = call("run", write(study(path, **patterns)), "-o", "out.h5", "--overwrite").stderr
    return "\n".join(line for line in said.splitlines() if "warning" in line and path in line)


def test_radians_are_stored_bit_for_bit_from_every_format_and_axis():
    turned = np.moveaxis(PHASES, 0, -1)
    cases = [{"path": save("first.csv", FLAT_PHASES)}]
    cases += [{"path": save("last.csv", FLAT_PHASES.T), "axis": "last"}]
    cases += [{"path": save("fortran.npy", np.asfortranarray(turned)), "axis": "last"}]
    cases += [{"path": save("chunks.h5", turned, chunks=(2, 3, 2)), "axis": "last"}]
    for kind in ("npy", "h5", "mat"):
        cases += [{"path": save(f"first.{kind}", PHASES)}]
        cases += [{"path": save(f"rows.{kind}", FLAT_PHASES), "size": "6x7"}]
        cases += [{"path": save(f"last.{kind}", turned), "axis": "last"}]
        cases += [{"path": save(f"columns.{kind}", FLAT_PHASES.T), "axis": "last"}]
    for case, alpha in zip(cases, stored([c | {"unit": "radians"} for c in cases]), strict=True):
        np.testing.assert_array_equal(alpha, FLAT_PHASES, case["path"])


def test_a_complex_number_is_a_spin_at_its_angle():
    spins = np.exp(1j * PHASES)
    swapped = np.rec.fromarrays([spins.imag, spins.real], names="im,re")
    names = [save(f"double.{kind}", spins) for kind in ("npy", "h5", "mat")]
    names += [save("big.npy", np.asfortranarray(spins.astype(">c16"))), save("swapped.h5", swapped)]
    names += [save(f"single.{kind}", spins.astype("c8")) for kind in ("npy", "h5", "mat")]
    for name, alpha in zip(names, stored([{"path": name} for name in names]), strict=True):
        error = 1e-7 if "single" in name else 1e-15
        np.testing.assert_allclose(alpha, FLAT_PHASES, rtol=0, atol=error, err_msg=name)
    assert not warnings("single.npy")
    assert "moduli run from 3 to 3" in warnings(save("long.npy", 3 * spins))
    assert "spin 1 of pattern 0 (counting from 0) is zero" in refusal(
        study(save("0.h5", [[1j, 0]]))
    )
    assert "infinite" in refusal(study(save("inf.npy", [[1j, np.inf]])))


def test_a_dataset_larger_than_a_batch_is_read_whole_along_either_axis():
    phases = RANDOM.uniform(0, 6, (20, 2**19))
    for axis, array in (("first", phases[:, : 2**14]), ("last", phases.T)):
        settings = study(save("large.h5", array), unit="radians", axis=axis)
        (task,) = run(settings | {"rule": "hebbian", "targets": 1})
        assert np.array_equal(task.alpha, array.T if axis == "last" else array)


@pytest.mark.parametrize(
    "key, value",
    [("levels", 4), ("mapping", "full-circle"), ("blur", 1), ("size", "3x3"), ("white", 2)],
)
def test_what_is_done_to_pixels_is_refused_for_phases(key, value):
    assert f"patterns.{key}" in refusal(study(save("a.npy", np.exp(1j * PHASES)), **{key: value}))
    assert f"patterns.{key}" in refusal(
        study(save("b.npy", PHASES), unit="radians", **{key: value})
    )


def test_an_image_has_no_radians_and_no_axis_of_patterns():
    write(png(PICTURES[0]), "a.png")
    assert "patterns.unit" in refusal(study("a.png", unit="radians"))
    assert "patterns.axis" in refusal(study("a.png", axis="last"))


def test_a_run_does_not_go_on_with_phases_in_place_of_equal_pixels():
    run(study(save("a.npy", [[0.0, 0.0]])))
    save("a.npy", [[1 + 0j, 1 + 0j]])
    assert "patterns.path" in call("run", "study.yaml", "-o", "out.h5", expect=2).stderr


def test_likely_radians_and_likely_degrees_are_named():
    quarters = np.pi / 2 * np.array([[0, 1, 2, 3], [3, 1, 0, 2]])
    for name in ("a.csv", "a.h5"):
        assert "patterns.unit: radians" in warnings(save(name, quarters))
    assert not warnings("a.csv", black=0, white=5) and not warnings("a.csv", unit="radians")
    assert "degrees" in warnings(save("b.npy", np.degrees(quarters)), unit="radians")


def test_the_full_circle_never_merges_black_and_white_in_silence():
    circle = {"mapping": "full-circle"}
    grey_later = save("a.npy", [[0, 1, 1, 0], [1, 1, 0, 0], [0, 0.5, 1, 0]])
    assert "patterns.levels" in refusal(study(grey_later, **circle) | {"P": 2}, ranks=2)
    assert "patterns.levels" in refusal(
        study(write(png(255 * np.eye(3, dtype=int)), "a.png"), **circle)
    )
    assert warnings(grey_later, **circle).count("patterns.levels") == 1
    assert not warnings(grey_later, levels=3, **circle)
    assert not warnings(save("b.npy", ROWS / 256), **circle)
    assert "patterns.levels" in warnings("b.npy", size="8x8", blur=1, **circle)
    letters = {"patterns": {"source": "alphabet", "size": "6x6", **circle}, "seed": [1, 2]}
    said = call("plan", write(study("") | letters)).stderr
    assert said.count("patterns.levels") == 1


@pytest.mark.parametrize("kind", ["csv", "npy", "h5"])
def test_an_outlying_row_or_column_is_named_and_can_be_skipped(kind):
    header = 400 + np.arange(64)
    for table, words in [
        (np.r_[[header], ROWS], "the first row is unlike"),
        (np.r_[ROWS / 255, [header]], "the last row is unlike"),
        (np.c_[LABELS, ROWS / 255], "the first column is unlike"),
        (np.c_[FLAT_PHASES, [1, 3, 0, 2, 2]], "the last column is unlike"),
        (np.c_[ROWS[:, 2:], np.arange(12)], "the last column counts the rows"),
        (np.c_[ROWS, LABELS], "skip_columns; if the last is, patterns.skip_last_columns"),
    ]:
        assert words in warnings(save(f"a.{kind}", table))
    save(f"a.{kind}", np.c_[LABELS + 1000, ROWS, LABELS, -LABELS])
    assert not warnings(f"a.{kind}", skip_columns=1, skip_last_columns=2)
    np.testing.assert_allclose(read("out.h5")[0].alpha / np.pi * 255, ROWS)
    assert "leave none" in refusal(study(f"a.{kind}", skip_columns=60, skip_last_columns=7))


def test_an_outlying_picture_or_edge_is_named():
    dim = PICTURES // 16
    assert "the last picture" in warnings(save("a.npy", np.r_[dim, PICTURES[:1]]))
    dim[:, 0] = 200
    assert "the first row of the pictures" in warnings(
        write(idx_header(12, 8, 8) + dim.tobytes(), "b")
    )


def test_ordinary_patterns_draw_no_warning():
    bordered = np.pad(PICTURES, ((0, 0), (2, 2), (2, 2)))
    arrays = [PICTURES, ROWS, ROWS > 127, np.sign(FLAT_PHASES), np.eye(4), np.eye(30), bordered]
    arrays += [
        bordered.reshape(12, -1) / 255,
        np.r_[ROWS[:1] * 0, ROWS],
        np.arange(60).reshape(3, 20),
    ]
    arrays += [RANDOM.random((p, n)) for p in (2, 3, 5, 20) for n in (8, 17, 50, 100)]
    arrays += [10 * RANDOM.normal(size=(p, 40)) for p in (2, 5, 20)]
    cases = [{"patterns": {"path": save(f"{k}.npy", a)}, "seed": k} for k, a in enumerate(arrays)]
    said = call("plan", write(study("") | {"patterns": {"source": "file"}, "cases": cases})).stderr
    assert said.count(": read ") == len(arrays) and "warning" not in said


def test_three_axes_that_may_mean_something_else_are_named():
    assert "one colour picture" in warnings(save("a.npy", RANDOM.random((28, 28, 3))))
    assert not warnings("a.npy", axis="last") and not warnings("a.npy", size="28x3")
    assert "patterns.axis: last" in warnings(save("b.h5", np.moveaxis(PICTURES, 0, -1)))
    assert "patterns.axis: first" in warnings(save("c.npy", PICTURES), axis="last")
    assert "patterns.axis: last" in warnings(save("d.csv", ROWS.T))


def test_colour_in_an_array_is_read_as_in_a_png():
    colours = RANDOM.integers(20, 200, (3, 5, 6, 4), dtype=np.uint8)
    colours[1, ..., :3] //= 3
    colours[2, ..., :3] += 50
    opaque = colours.copy()
    opaque[..., 3] = 255
    for name, samples, channels in (("clear", colours, 4), ("opaque", opaque, 3)):
        folder(name, {f"{k}.png": png(picture, COLOUR_ALPHA) for k, picture in enumerate(samples)})
        array = samples[..., :channels]
        cases = [{"path": name}, {"path": save("a.npy", array)}, {"path": save("a.h5", array)}]
        cases += [{"path": save("unit.npy", array / 255)}]
        cases += [{"path": save("planes.npy", np.moveaxis(array, -1, 1))}]
        cases += [{"path": save("a.mat", np.moveaxis(array, 0, -1)), "axis": "last"}]
        expected, *others = stored(cases)
        for alpha in others:
            np.testing.assert_allclose(alpha, expected, atol=1e-12)


def test_colours_with_no_full_range_are_scaled_by_their_samples_and_not_their_greys():
    (task,) = run(study(save("a.npy", 255.0 * np.eye(3).reshape(1, 3, 1, 3))))
    np.testing.assert_allclose(task.alpha / np.pi, [[0.299, 0.587, 0.114]])


def test_missing_values_are_refused_however_they_are_marked():
    def gap(value, dtype):
        rows = ROWS.astype(dtype)
        rows[-1, 5] = value
        return rows

    names = [
        save("fill.h5", gap(-999, "i2"), {"_FillValue": np.int16(-999)}),
        save("listed.h5", gap(1e20, "f4"), {"missing_value": [-1, 1e20]}),
        save("range.h5", gap(300, "i2"), {"valid_range": [0, 255]}),
        save("property.h5", gap(-1, "f8"), fillvalue=-1),
        save("float.nc", gap(9.969209968386869e36, "f4")),
        save("short.nc", gap(-32767, "i2"), {"_Netcdf4Coordinates": [0, 1]}),
        save("nan.h5", gap(np.nan, "f8")),
        "part.h5",
    ]
    with h5py.File("part.h5", "w") as file:
        file.create_dataset("x", ROWS.shape, "u1", chunks=(5, 64))[:10] = ROWS[:10]
    for name in names:
        assert "values are missing" in refusal(study(name)), name
    assert not warnings(save("whole.h5", ROWS.astype("i2"), {"_FillValue": -9}, fillvalue=-9))
    assert "may be missing" in warnings(save("bytes.h5", ROWS, fillvalue=255))


def test_netcdf_coordinates_are_passed_over_and_its_packed_phases_unpacked():
    packed = np.round(FLAT_PHASES * 1024).astype("i2")
    save("a.nc", packed, {"scale_factor": 1 / 1024, "add_offset": 0.5})
    with h5py.File("a.nc", "a") as file:
        file["pattern"] = np.arange(5)
        file["pattern"].make_scale()
        file["x"].dims[0].attach_scale(file["pattern"])
    (task,) = run(study("a.nc", unit="radians"))
    np.testing.assert_array_equal(task.alpha, packed / 1024 + 0.5)
    assert "without scale_factor" in warnings("a.nc")


def test_netcdf_attributes_give_the_sign_and_the_valid_range():
    counts = np.array([[0, 10000, 40000, 60000], [60000, 32769, 10000, 5000]], "u2")
    packing = {"_Unsigned": np.bytes_("true"), "scale_factor": 1e-4}
    ranged = packing | {"valid_range": np.array([0, 60000], "u2").view("i2"), "_Netcdf4Dimid": 0}
    ends = np.array([[-np.pi, 0, 1, np.pi]])
    turn = {"valid_range": [-np.pi, np.pi]}
    shorts = np.round(ends * 1e4).astype("i2")
    files = {
        save("a.nc", counts.view("i2"), packing): counts * 1e-4,
        save("b.nc", counts.view("i2"), ranged | {"_Unsigned": "TRUE"}): counts * 1e-4,
        save("c.nc", shorts.view("u2"), packing | {"_Unsigned": "false"}): shorts * 1e-4,
        save("d.nc", ends.astype("f4"), turn): ends.astype("f4"),
        save("e.nc", shorts, turn | {"scale_factor": 1e-4}): shorts * 1e-4,
    }
    found = stored([{"path": path, "unit": "radians"} for path in files])
    for alpha, (path, expected) in zip(found, files.items(), strict=True):
        np.testing.assert_array_equal(alpha, expected, err_msg=path)
    for array, attributes in [
        (counts.view("i2"), packing | {"_FillValue": np.uint16(40000).view("i2")}),
        (counts.view("i2"), packing | {"valid_max": np.uint16(50000).view("i2")}),
        (ends.astype("f4") * 1.000001, turn),
    ]:
        assert "values are missing" in refusal(study(save("gap.nc", array, attributes)))


def test_unused_dimensions_and_auxiliary_coordinates_are_no_candidates():
    save("a.nc", PHASES, {"coordinates": "X lat"})
    with h5py.File("a.nc", "a") as file:
        file.create_dataset("unused", (4,), "f4").make_scale()
        file["X"] = file["lat"] = file["height"] = PHASES[0]
        file.attrs["coordinates"] = np.bytes_("height")
    save("alone.h5", PHASES, {"coordinates": "x y"})
    for alpha in stored([{"path": path, "unit": "radians"} for path in ("a.nc", "alone.h5")]):
        np.testing.assert_array_equal(alpha, FLAT_PHASES)


def test_an_array_of_exactly_the_given_size_is_one_pattern():
    paths = [save(f"map.{kind}", PHASES[0]) for kind in ("npy", "csv", "h5", "mat")]
    paths += [save("spins.npy", np.asfortranarray(np.exp(1j * PHASES[0])))]
    for alpha in stored([{"path": path, "unit": "radians", "size": "6x7"} for path in paths]):
        np.testing.assert_allclose(alpha, FLAT_PHASES[:1], rtol=0, atol=1e-15)
    (alpha,) = stored([{"path": save("grey.csv", PICTURES[3]), "size": "8x8"}])
    np.testing.assert_allclose(alpha / np.pi * 255, ROWS[3:4])
    for size in ("5x7", "7x7"):
        assert "exactly that size" in refusal(study("map.csv", size=size))


@pytest.mark.parametrize("n", [4, 36, 256, 400])
def test_the_header_that_pandas_writes_is_told_from_bytes(n):
    rows = RANDOM.integers(0, 256, (9, n))
    rows[0, :2] = 0, 255
    said = call("run", write(study(save("a.csv", np.r_[[np.arange(n)], rows]))), "-o", "out.h5")
    assert "a.csv:1: passed over a header" in said.stderr
    np.testing.assert_allclose(read("out.h5")[0].alpha / np.pi * 255, rows)
