"""Archives of arrays, JPEG images, and the formats that are only named."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import struct
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from harness import capped_refusal, refusal, run, write
from PIL import Image, ImageOps
from test_pattern_files import IMAGES, ROWS, assert_read, folder, png, study

PHOTO = np.random.default_rng(8).integers(0, 256, (24, 40, 3), dtype=np.uint8)
ORIENTATION = 0x112


def saved(save, *args, **options):
    file = io.BytesIO()
    save(file, *args, **options)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED, comment=b""):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.comment = comment
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def picture(kind="JPEG", mode="RGB", **options):
    return saved(Image.fromarray(PHOTO).convert(mode).save, kind, **options)


def grey(content):
    """What Pillow shows, as one row."""
    image = ImageOps.exif_transpose(Image.open(io.BytesIO(content))).convert("RGB")
    return (np.array(image) @ [0.299, 0.587, 0.114]).ravel() / 255


def flipped(content, index):
    return content[:index] + bytes([content[index] ^ 1]) + content[index + 1 :]


class Pipe(io.BytesIO):
    """Makes zipfile leave the sizes and checksum out of a member's header."""

    def seek(self, *_):
        raise OSError


def test_an_npz_is_read_however_it_was_written(monkeypatch):
    large = np.tile(ROWS, (1, 200)).astype(float)  # Many times the size of the buffers.
    np.savez("stored.npz", large)
    np.savez_compressed("deflated.npz", np.asfortranarray(large))
    np.savez_compressed(pipe := Pipe(), IMAGES)
    write(pipe.getvalue(), "piped.npz")
    members = {"notes.txt": "", "x.npy": saved(np.save, IMAGES), "__MACOSX/._x.npy": ""}
    write(zipped(members, comment=b"PK\5\6 is not the end"), "by-hand.zip")
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    write(zipped({"notes.txt": "comes first", "x.npy": members["x.npy"]}), "zip64.npz")
    assert b"PK\6\6" in Path("zip64.npz").read_bytes()
    small = dict.fromkeys(("piped.npz", "by-hand.zip", "zip64.npz"), ROWS / 255)
    said = assert_read(small | dict.fromkeys(("stored.npz", "deflated.npz"), large / 255))
    assert "its only array is arr_0" in said


def test_one_of_several_arrays_is_chosen_by_name():
    np.savez("set.npz", x_test=IMAGES[::-1], x=IMAGES, y=np.arange(11))
    assert "set patterns.dataset to one of x_test, x, y" in refusal(study("set.npz"), ranks=2)
    assert "no array 'x_', only x_test, x, y" in refusal(study("set.npz", dataset="x_"))
    for name, rows in (("x", ROWS), ("x_test.npy", ROWS[::-1])):
        (task,) = run(study("set.npz", dataset=name))
        np.testing.assert_allclose(task.alpha / np.pi, rows / 255, atol=1e-12)


BAD_ARCHIVES = {
    "checksum": flipped(saved(np.savez, np.tile(ROWS, (1, 200))), 40000),
    "damaged": flipped(saved(np.savez_compressed, IMAGES), 200),
    "truncated": saved(np.savez, IMAGES)[:-30],
    "another method": zipped({"x.npy": saved(np.save, IMAGES)}, zipfile.ZIP_BZIP2),
    "not a NumPy array": zipped({"x.npy": "0,1\n1,0\n"}),
    "no NumPy arrays": saved(np.savez),
    "gunzip": gzip.compress(saved(np.savez, IMAGES)),
}


@pytest.mark.parametrize("words", BAD_ARCHIVES)
def test_an_npz_that_cannot_be_read_says_why(words):
    assert words in refusal(study(write(BAD_ARCHIVES[words], "set.npz")))


def test_an_npz_cannot_unpack_without_limit():
    np.savez_compressed("zeros.npz", np.zeros((100, 1 << 20), np.uint8))
    assert "limit of 200 times" in capped_refusal(study("zeros.npz"))


def test_a_jpeg_is_read_in_every_usual_form():
    plain = picture()
    tables = plain.index(b"\xff\xdb")
    files = {
        "grey.jpg": picture(mode="L"),
        "colour.jpg": plain,
        "full.jpg": picture(subsampling=0, quality=100),
        "progressive.jpg": picture(progressive=True),
        "profile.jpg": picture(icc_profile=bytes(100000)),
        "padded.jpg": plain[:tables] + b"\0\0" + plain[tables:],
        "trailer.jpg": plain + b"as phones append",
    }
    said = assert_read({write(content, name): [grey(content)] for name, content in files.items()})
    assert "colour.jpg: turned 1 colour image grey" in said and "grey.jpg: turned" not in said


def test_the_inks_of_a_cmyk_jpeg_darken_it():
    inks = np.dstack([PHOTO, PHOTO[::-1, :, 0]])
    content = saved(Image.frombytes("CMYK", (40, 24), inks.tobytes()).save, "JPEG")
    light = 1 - np.array(Image.open(io.BytesIO(content))) / 255
    expected = light[..., :3] @ [0.299, 0.587, 0.114] * light[..., 3]
    assert_read({write(content, "print.jpg"): [expected.ravel()]})


@pytest.mark.parametrize("order", "<>")
def test_a_jpeg_is_turned_as_its_exif_says(order):
    files = {}
    for turn in range(1, 9):
        tiff = struct.pack(f"{order}HIHHHIHHI", 42, 8, 1, ORIENTATION, 3, 1, turn, 0, 0)
        content = picture(exif=b"Exif\0\0" + (b"II" if order == "<" else b"MM") + tiff)
        files[write(content, f"{turn}.jpg")] = [grey(content)]
    assert len({pixels.tobytes() for (pixels,) in files.values()}) == 8
    said = assert_read(files)
    assert "4.jpg: read 1 pattern of 24x40" in said and "5.jpg: read 1 pattern of 40x24" in said


def test_a_png_is_turned_as_its_exif_says_before_or_after_its_pixels():
    files = {}
    for turn in range(1, 9):
        tiff = b"MM" + struct.pack(">HIHHHIHHI", 42, 8, 1, ORIENTATION, 3, 1, turn, 0, 0)
        content = png(PHOTO[..., 0], eXIf=tiff)
        files[f"{turn}.png"] = [grey(content)]
        start, end = content.index(b"eXIf") - 4, content.index(b"IDAT") - 4
        late = content[:start] + content[end:-12] + content[start:end] + content[-12:]
        write(late if turn % 2 else content, f"{turn}.png")
    assert len({pixels.tobytes() for (pixels,) in files.values()}) == 8
    assert "5.png: read 1 pattern of 40x24" in assert_read(files)


def test_jpeg_and_png_share_a_folder():
    folder("set", {"1.JPEG": picture(), "2.png": png(PHOTO[..., 0])})
    assert_read({"set": [grey(picture()), PHOTO[..., 0].ravel() / 255]})


def bad_jpegs():
    plain, progressive, end = picture(), picture(progressive=True), b"\xff\xd9"
    frame = plain.index(b"\xff\xc0")
    return [
        (plain[:-200], "truncated"),
        (plain[:-2], "truncated"),
        (progressive[:-200], "truncated"),
        (plain[:-200] + end, "damaged"),
        (plain[:-300] + b"\xff\xd3" + plain[-298:], "damaged"),
        (progressive[: progressive.rindex(b"\xff\xda")] + end, "scans are missing"),
        (plain[: frame + 4] + b"\x0c" + plain[frame + 5 :], "Convert it to PNG"),
        (plain[: frame + 5] + struct.pack(">HH", 5000, 5000) + plain[frame + 9 :], "truncated"),
        (plain[: frame + 5] + struct.pack(">HH", 60000, 60000) + plain[frame + 9 :], "limit"),
    ]


@pytest.mark.parametrize("content, words", bad_jpegs(), ids=range(len(bad_jpegs())))
def test_a_jpeg_is_never_filled_in(content, words):
    assert words in capped_refusal(study(write(content, "a.jpg")))


PICTURES = {kind: f"it is a {kind} image. Convert it" for kind in ("BMP", "GIF", "TIFF")}
PICTURES |= dict.fromkeys(("WEBP", "SGI", "JPEG2000", "TGA", "PCX"), "convert it to PNG")


@pytest.mark.parametrize("kind", PICTURES)
def test_another_kind_of_picture_is_refused_alone_and_in_a_folder(kind):
    name = "b.jp2" if kind == "JPEG2000" else f"b.{kind}"
    folder("set", {"a.png": png(IMAGES[0]), name: picture(kind, "L")})
    for path in ("set", f"set/{name}"):
        assert PICTURES[kind] in refusal(study(path))


def tarred(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


OTHERS = [
    (pickle.dumps(ROWS), "a Python pickle", "numpy.save"),
    (pickle.dumps(ROWS, 0), "a Python pickle", "numpy.save"),
    (gzip.compress(pickle.dumps(ROWS, 2)), "a Python pickle", "numpy.save"),
    (json.dumps(ROWS.tolist()), "a JSON file", "numpy.save"),
    (json.dumps({"x": ROWS.tolist()}, indent=2), "a JSON file", "numpy.save"),
    (b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM", "a MATLAB file", "save -v7.3"),
    (b"CDF\1" + bytes(28), "a classic netCDF file", "nccopy"),
    (b"PAR1\x15\4\x15\x10", "a Parquet table", "to_csv"),
    (zipped({"archive/data.pkl": ""}), "a PyTorch file", "torch.load"),
    (zipped({"xl/workbook.xml": ""}), "an Excel workbook", "CSV"),
    (zipped({"a.png": png(IMAGES[0])}), "a zip archive", "unzip"),
    (saved(np.savez, data=[1], indices=[0], indptr=[0, 1]), "a SciPy sparse matrix", "toarray"),
    (bz2.compress(b"0,1\n"), "compressed with bzip2", "bunzip2"),
    (lzma.compress(b"0,1\n"), "compressed with xz", "unxz"),
    (saved(tarred), "a tar archive", "tar -xf"),
    (b"SIMPLE  =                    T".ljust(2880), "a FITS image", "PNG"),
]


@pytest.mark.parametrize("content, name, advice", OTHERS, ids=[row[1] for row in OTHERS])
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(content, name, advice):
    message = refusal(study(write(content, "patterns")))
    assert f"it is {name}" in message and advice in message and "damaged" not in message


BINARY, DOCUMENT = "not text, nor in any known format", "a document, and not a table of numbers"
UNNAMED = {
    "WebP": (picture("WEBP"), BINARY),
    "JPEG 2000": (picture("JPEG2000"), BINARY),
    "TGA": (picture("TGA"), BINARY),
    "MP4, which starts like UTF-32": (b"\0\0\0\x20ftypisom" + b"iso2avc1mp41", BINARY),
    "gzipped twice": (gzip.compress(gzip.compress(b"0,1\n1,0\n")), BINARY),
    "raw doubles": (ROWS.astype(float).tobytes(), BINARY),
    "SVG": ('<svg xmlns="http://www.w3.org/2000/svg"/>', DOCUMENT),
    "XML": ('<?xml version="1.0"?>\n<a> 0 1 1 </a>\n<a> 1 0 0 </a>\n', DOCUMENT),
    "PostScript": ("%!PS-Adobe-3.0\n0 1 moveto\n1 0 lineto\n", DOCUMENT),
    "OpenDocument": (zipped({"content.xml": ""}), "a zip archive with no NumPy arrays"),
}


@pytest.mark.parametrize("kind", UNNAMED)
def test_any_other_format_is_refused_as_patterns_weights_or_a_graph(kind):
    content, words = UNNAMED[kind]
    path = write(content, "data")
    random = {"N": 3, "P": 1, "sigma": 1}
    assert words in refusal(study(path))
    assert words in refusal(random | {"rule": "given", "learning": {"weights": path}})
    assert words in refusal(random | {"graph": {"kind": "file", "path": path}})


def test_other_formats_in_a_folder_are_named_but_stop_no_run():
    assert "a.pkl is a Python pickle" in refusal(study(folder("x", {"a.pkl": pickle.dumps(ROWS)})))
    folder("set", {"a.png": png(IMAGES[-1]), "labels.json": "[1, 2]"})
    assert "labels.json is a JSON file" in assert_read({"set": ROWS[-1:] / 255})


def test_a_table_that_begins_like_another_format_is_read():
    starts = ("BM", "BMI", "GIF8", "PAR1", "CDF", "BZh9", "RDX", "ARROW1", "PK", "[nm]", "{x}")
    starts += ("8BPS", "qoif", "The ftyp", "Size of WEBP", "MATLAB 5.0 MAT")
    tables = {f"{i}.csv": f"{start},b,c\n0,1,1\n1,0,0\n" for i, start in enumerate(starts)}
    tables["dos.csv"] = "BMI,b,c\r\n0,1,1\r\n1,0,0\r\n\x1a"
    tables["ascii.mat"] = "0 1 1\n1 0 0\n"
    tables["wide.mat"] = "0 1 1\n1 0 0\n".encode("utf-16")
    assert_read({write(text, name): [[0, 1, 1], [1, 0, 0]] for name, text in tables.items()})
