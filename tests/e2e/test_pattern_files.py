"""Pattern files as other programs write them. tests/unit/patterns has the dialects of text."""

import gzip
import os
import struct
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import assert_identical, call, capped_refusal, read, refusal, run, write

IMAGES = np.random.default_rng(7).integers(0, 256, (11, 6, 4), dtype=np.uint8)
IMAGES[-1, 0, :2] = 0, 255
ROWS = IMAGES.reshape(len(IMAGES), -1)
GREY, COLOUR, PALETTE, GREY_ALPHA, COLOUR_ALPHA = 0, 2, 3, 4, 6


def study(path, **patterns):
    return {
        "patterns": {"source": "file", "path": path, **patterns},
        "sigma": 0.5,
        "trials": 1,
        "dynamics": {"cycles": 0},
        "save": ["patterns"],
    }


def assert_read(files):
    """Reads all of `{path: pixels}` in one run, and returns what the run said."""
    cases = [{"patterns": {"path": path}, "seed": seed} for seed, path in enumerate(files)]
    said = call("run", write(study("") | {"patterns": {"source": "file"}, "cases": cases})).stderr
    for task, (path, pixels) in zip(read("results/study.h5"), files.items(), strict=True):
        np.testing.assert_allclose(task.alpha / np.pi, pixels, atol=1e-12, err_msg=path)
    return said


def idx_header(*shape):
    return struct.pack(f">{1 + len(shape)}I", 0x800 + len(shape), *shape)


def png(samples, kind=GREY, depth=8, size=None, interlaced=False, **chunks):
    """Written here, as imaging libraries offer only some of the depths."""
    samples = np.array(samples)
    passes = [(0, 1, 0, 1)]
    if interlaced:
        passes = [(0, 8, 0, 8), (0, 8, 4, 8), (4, 8, 0, 4), (0, 4, 2, 4)]
        passes += [(2, 4, 0, 2), (0, 2, 1, 2), (1, 2, 0, 1)]
    rows = [row for y, dy, x, dx in passes for row in samples[y::dy, x::dx] if row.size]
    bits = [row.reshape(-1, 1) >> np.arange(depth)[::-1] & 1 for row in rows]
    height, width = size or samples.shape[:2]
    parts = {
        "IHDR": struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, interlaced),
        **chunks,
        "IDAT": zlib.compress(b"".join(b"\0" + np.packbits(row).tobytes() for row in bits)),
        "IEND": b"",
    }
    file = b"\x89PNG\r\n\x1a\n"
    for name, data in parts.items():
        body = name.encode() + data
        file += struct.pack(">I", len(data)) + body + struct.pack(">I", zlib.crc32(body))
    return file


def folder(name, files):
    Path(name).mkdir()
    for member, content in files.items():
        write(content, f"{name}/{member}")
    return name


def test_arrays_of_every_type_order_and_packing_give_the_same_patterns():
    for number, dtype in enumerate(["u1", ">u2", "<i2", ">i4", "u8", "i8", "f2", ">f4", "f8"]):
        array = [IMAGES, ROWS, IMAGES[..., None], IMAGES[:, None]][number % 4].astype(dtype)
        np.save(f"c{number}.npy", array)
        np.save(f"fortran{number}.npy", np.asfortranarray(array))
        with h5py.File(f"{number}.h5", "w", userblock_size=512 * (number % 2)) as file:
            file.create_dataset("set/images", data=array, compression=[None, "gzip"][number % 2])
    np.savetxt("rows.csv", ROWS, delimiter=",")
    write(idx_header(*IMAGES.shape) + IMAGES.tobytes(), "images-idx3-ubyte")
    for name in ("c0.npy", "rows.csv", "images-idx3-ubyte"):
        write(gzip.compress(Path(name).read_bytes()), f"{name}.gz")
    files = dict.fromkeys(os.listdir(), ROWS / 255)

    np.save("bool.npy", ROWS > 127)
    np.save("spins.npy", np.where(ROWS > 127, 1, -1).astype("i1"))
    with h5py.File("bool.h5", "w") as file:
        file["mask"] = IMAGES > 127
    said = assert_read(files | dict.fromkeys(["bool.npy", "spins.npy", "bool.h5"], ROWS > 127))
    assert "c0.npy: read 11 patterns of 6x4 pixels" in said


def test_png_samples_are_taken_as_stored_at_every_depth():
    files = {}
    for depth in (1, 2, 4, 8, 16):
        samples = np.random.default_rng(depth).integers(0, 2**depth, (9, 11))
        image = png(
            samples, depth=depth, interlaced=depth in (2, 16), gAMA=struct.pack(">I", 20000)
        )
        files[write(image, f"{depth}.png")] = [samples.ravel() / (2**depth - 1)]
    primaries = 255 * np.eye(3, dtype=np.uint8)
    luma = [[0.299, 0.587, 0.114]]
    files[write(png([primaries], COLOUR), "colour.png")] = luma
    files[write(png([[0, 1, 2]], PALETTE, 2, PLTE=primaries.tobytes()), "palette.png")] = luma
    assert "turned 1 colour image grey" in assert_read(files)


def test_dark_and_light_drawings_both_survive_a_transparent_ground():
    opacities = [255, 51, 0]
    dark, light = [[0, 0.8, 1]], [[1, 0.2, 0]]
    images = {
        "black.png": (png([[[0, 0, 0, a] for a in opacities]], COLOUR_ALPHA), dark),
        "white.png": (png([[[65535, 257 * a] for a in opacities]], GREY_ALPHA, 16), light),
        "palette.png": (png([[0, 1, 2]], PALETTE, PLTE=bytes(9), tRNS=bytes(opacities)), dark),
        "keyed.png": (png([[15, 15, 7]], depth=4, tRNS=b"\0\7"), [[1, 1, 0]]),
    }
    said = assert_read({write(image, name): pixels for name, (image, pixels) in images.items()})
    assert "laid 1 on white and 0 on black" in said


def test_a_folder_is_read_in_natural_order_and_its_strays_are_named():
    names = ["a", "Image1", "image2", "image009", "image10", "z"]
    images = {f"{name}.png": png(image) for name, image in zip(names, IMAGES, strict=False)}
    folder("set", images | {"._a.png": b"\0\5", "notes.txt": "P1 is the first"})
    Path("set/old").mkdir()
    assert "3 hidden or stray items: ._a.png, notes.txt, old" in assert_read(
        {"set": ROWS[:6] / 255}
    )


@pytest.mark.parametrize(
    "name, content, words",
    [
        ("b.jpg", b"\xff\xd8\xff\xe0", "JPEG"),
        ("b.TIF", b"II*\0", "a TIFF image"),
        ("b.png", b"", "damaged"),
        ("b.png", png(IMAGES[1])[:-20], "truncated"),
        ("b.png", png(IMAGES[1]).replace(b"IDATx", b"IDATy"), "damaged"),
        ("b.png", png(IMAGES[:2].reshape(12, 4), size=(6, 4)), "damaged"),
        ("b.png", png(IMAGES[1] % 3, PALETTE, PLTE=bytes(6)), "palette"),
        ("b.png", png(IMAGES[1] % 2, PALETTE, PLTE=bytes(6), tRNS=bytes(3)), "damaged"),
    ],
    ids=["jpeg", "tiff", "empty", "truncated", "damaged", "rows", "index", "alpha"],
)
def test_an_image_that_cannot_be_read_never_vanishes_from_its_folder(name, content, words):
    message = refusal(study(folder("set", {"a.png": png(IMAGES[0]), name: content})))
    assert f"set/{name}: " in message and words in message


def test_images_of_mixed_sizes_need_a_size():
    folder("set", {"a.png": png(IMAGES[0]), "b.png": png(IMAGES[1, :3, :2])})
    assert "b.png: this image is 3x2, but" in refusal(study("set"), ranks=3)
    (task,) = run(study("set", size="3x2"))
    expected = [IMAGES[0].reshape(3, 2, 2, 2).mean((1, 3)).ravel(), IMAGES[1, :3, :2].ravel()]
    np.testing.assert_allclose(task.alpha / np.pi * 255, expected)


def test_hdf5_patterns_are_read_while_results_are_written():
    """Rank 0 writes from a second thread, and parallel HDF5 is not thread-safe."""
    pixels = np.random.default_rng(8).random((12, 400))
    with h5py.File("set.h5", "w") as file:
        file.create_dataset("rows", data=pixels, chunks=(1, 2))
    for task in run(study("set.h5") | {"seed": {"from": 1, "to": 100}}):
        np.testing.assert_allclose(task.alpha / np.pi, pixels, atol=1e-12)


def test_an_hdf5_dataset_is_chosen_by_name_and_never_from_another_file():
    with h5py.File("other.h5", "w") as file:
        file["rows"] = ROWS
    with h5py.File("set.h5", "w") as file:
        file["images"] = IMAGES
        file["link"] = h5py.ExternalLink("other.h5", "rows")
        file["names"] = ["a", "b"]
        file.create_dataset("lzf", data=np.zeros((9, 99)), compression="lzf")
        file.create_dataset("raw", (2, 2), "u1", external=[("other.h5", 0, 4)])
        file.create_dataset("blank", (2, 2), "u1")
        layout = h5py.VirtualLayout(ROWS.shape, ROWS.dtype)
        layout[:] = h5py.VirtualSource("other.h5", "rows", ROWS.shape)
        file.create_virtual_dataset("virtual", layout)
    (task,) = run(study("set.h5", dataset="/images"))
    np.testing.assert_allclose(task.alpha / np.pi * 255, ROWS)
    assert "patterns.dataset to one of blank, images, lzf" in refusal(study("set.h5"))
    for name, words in {
        "link": "no dataset 'link' of its own",
        "names": "must hold",
        "lzf": "plugin",
        "raw": "other files",
        "virtual": "other files",
        "blank": "never written",
    }.items():
        assert words in refusal(study("set.h5", dataset=name))


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_broken_file_is_named_once(ranks):
    np.save("nan.npy", [[0, 1], [np.nan, 1]])
    np.save("good.npy", ROWS)
    write("0,1,1\n1,0\n", "ragged.csv")
    write(gzip.compress(Path("good.npy").read_bytes())[:-4], "cut.gz")
    with h5py.File("cut.h5", "w") as file:
        file["rows"] = ROWS
    os.truncate("cut.h5", os.path.getsize("cut.h5") - 10)
    for wrong, words in [
        (study("cut.h5"), "cut.h5: HDF5 cannot read it: truncated"),
        (study("nan.npy"), "nan.npy: pixel 0 of pattern 1"),
        (study("ragged.csv"), "ragged.csv:2: "),
        (study("cut.gz"), "cut.gz: this gzip file is truncated"),
        (study("good.npy") | {"P": 12}, "only 11 patterns"),
    ]:
        assert words in refusal(wrong, ranks=ranks)


def test_a_pipe_is_refused_rather_than_waited_on():
    os.mkfifo("pipe")
    assert "cannot come from a pipe" in refusal(study("pipe"))


def test_dependent_patterns_are_stored_with_a_note_of_their_rank():
    spins = np.where(ROWS[:4] > 127, 1, -1)
    np.savetxt("spins.txt", [*spins, spins[0], -spins[1]], "%d")
    said = call("run", write(study("spins.txt")), "-o", "out.h5").stderr
    (task,) = read("out.h5")
    assert (task["P"], task["rank"]) == (6, 4)
    assert "linearly dependent, with only 4 independent" in said


def test_a_run_goes_on_with_a_moved_file_but_not_with_a_changed_one():
    np.save("a.npy", ROWS)
    run(study("a.npy"))
    os.rename("a.npy", "b.npy")
    grown = study("b.npy") | {"trials": 2}
    call("run", write(grown), "-o", "out.h5", ranks=3)
    assert_identical(read("out.h5"), run(grown, out="fresh.h5"))

    before = Path("out.h5").read_bytes()
    np.save("b.npy", ROWS[::-1])
    assert "patterns.path" in call("run", write(grown), "-o", "out.h5", expect=2).stderr
    assert Path("out.h5").read_bytes() == before


def bomb(head, piece):
    """About 4 GiB, as gzip members of 16 MiB."""
    return gzip.compress(head) + gzip.compress(piece * (2**24 // len(piece))) * 256


OVERSIZED = {
    "wide": (lambda: idx_header(1, 60000, 60000), "limit"),
    "many": (lambda: idx_header(2**32 - 1, 2, 2), "limit"),
    "large": (lambda: idx_header(2**20, 100, 100), "limit"),
    "hollow": (lambda: idx_header(30, 5000, 5000), "truncated"),
    "png": (lambda: png([[0]], size=(10**6, 10**6)), "limit"),
    "hollow png": (lambda: png([[[0] * 4]], COLOUR_ALPHA, 16, size=(5000, 5000)), "truncated"),
    "array bomb": (lambda: bomb(idx_header(10**6, 32, 32), b"\0"), "unpacks"),
    "comment bomb": (lambda: bomb(b"0,1,1\n", b"#" * 255 + b"\n"), "unpacks"),
    "row bomb": (lambda: bomb(b"0,1,1\n", b"0,1," + b"0" * 251 + b"\n"), "unpacks"),
    "line bomb": (lambda: bomb(b"0", b",0"), "limit"),
    "columns": (lambda: b"0," * 10**6, "limit"),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_file_is_refused_in_little_time_and_memory(name):
    make, words = OVERSIZED[name]
    assert words in capped_refusal(study(write(make(), "patterns")))


def test_an_oversized_dataset_or_resampling_is_refused_in_little_time_and_memory():
    with h5py.File("vast.h5", "w") as file:
        file.create_dataset("x", (10**6, 10**6), "f8", chunks=(1, 10))[0, 0] = 1
    assert "limit" in capped_refusal(study("vast.h5"))
    assert "limit" in capped_refusal(study(write(png(IMAGES[0]), "a.png"), size="40000x40000"))
