"""The command line of `kuramem-plot`."""

import argparse
import contextlib
import itertools
import os
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn

from kuramem import __version__
from kuramem.plot import labels
from kuramem.results import ResultFileError, Results

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_MISSING_GLYPH = r"Glyph (\d+) .*missing from"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_fail(message, BAD_INPUT))


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    try:
        with contextlib.ExitStack() as stack:
            # All are opened first, so that bad input writes nothing.
            files = [stack.enter_context(Results(path)) for path in options.files]
            for results in files:
                _check_columns(results, options.column)
            for results, folder in zip(files, _folders(files, options.output), strict=True):
                print(_plot(results, folder, options.max_figures, options.column), flush=True)
    except ImportError as error:
        return _fail(f"cannot import the libraries for plotting: {error}", FAILED)
    except ResultFileError as error:
        return _fail(str(error), BAD_INPUT)
    except (FileExistsError, NotADirectoryError) as error:
        return _fail(f"cannot make the folder {error.filename}: a file is in the way", BAD_INPUT)
    except OSError as error:
        return _fail(str(error), FAILED)
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _check_columns(results: Results, columns: Sequence[str]) -> None:
    numeric = results.tasks[list(results.labels)].select_dtypes("number")
    for column in columns:
        if column not in numeric:
            raise ResultFileError(
                f"--column: {results.path} has no result '{column}' to draw. "
                f"It has {', '.join(numeric)}"
            )


def _plot(results: Results, folder: Path, limit: int, columns: Sequence[str]) -> Path:
    """Writes one file's figures, and returns the path of its report."""
    # Figures go to files. A notebook's backend may not exist here, and would fail the import.
    os.environ["MPLBACKEND"] = "agg"
    from kuramem.plot import gallery, report  # noqa: PLC0415

    folder.mkdir(parents=True, exist_ok=True)
    with _missing_glyphs_in_one_line():
        sections = gallery.write_figures(results, folder, limit, columns)
    report.write_report(results, sections, folder / "report.html")
    return folder / "report.html"


@contextlib.contextmanager
def _missing_glyphs_in_one_line() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH)
        warnings.filterwarnings("ignore", "Matplotlib currently does not support .* natively")
        yield
    missing = set()
    for one in caught:
        if glyph := re.match(_MISSING_GLYPH, str(one.message)):
            missing.add(int(glyph[1]))
        else:
            warnings.showwarning(one.message, one.category, one.filename, one.lineno)
    if missing:
        print(
            f"kuramem-plot: warning: the figures' font lacks {len(missing)} of the characters in "
            f"their labels, such as U+{min(missing):04X}, and shows boxes for them",
            file=sys.stderr,
        )


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="kuramem-plot",
        description="Draws the figures that fit each result file, as PNG and PDF, writes an HTML "
        "report beside them, and prints the report's path. A job may still be writing the file.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    parser.add_argument("files", nargs="+", type=Path, metavar="OUT.h5", help="a result file")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="the folder to write (default: figures/NAME); several files go to DIR/NAME",
    )
    parser.add_argument(
        "--max-figures",
        type=int,
        default=12,
        metavar="COUNT",
        help="the most figures of one kind (default: %(default)s)",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME",
        help="also draw this result, such as energy, as R is drawn; may be repeated",
    )
    options = parser.parse_intermixed_args(arguments)
    if options.max_figures < 1:
        parser.error("--max-figures must be at least 1")
    return options


def _folders(files: Sequence[Results], output: Path | None) -> list[Path]:
    """Named for the study; else for the file, and at last by a number, until all differ."""
    if output is not None and len(files) == 1:
        return [output]
    names = [_study_name(results) for results in files]
    uses = Counter(name.lower() for name in names)
    taken: dict[str, str] = {}
    for results, name in zip(files, names, strict=True):
        base = name if uses[name.lower()] == 1 else labels.safe(results.path.stem)
        candidates = itertools.chain([base], (f"{base}-{i}" for i in itertools.count(2)))
        free = next(candidate for candidate in candidates if candidate.lower() not in taken)
        taken[free.lower()] = free
    return [(output or Path("figures")) / name for name in taken.values()]


def _study_name(results: Results) -> str:
    shard, count = results.attributes.get("shard"), results.attributes.get("shard_count", 1)
    return labels.safe(results.name) + (f".{shard}-of-{count}" if count > 1 else "")


def _fail(message: str, status: int) -> int:
    print("kuramem-plot: error:", " ".join(message.splitlines()), file=sys.stderr)
    return status
