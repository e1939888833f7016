"""The command line of `kuramem-plot`."""

import argparse
import contextlib
import gc
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from kuramem import __version__
from kuramem.plot import labels
from kuramem.plot.studies import Studies, distinct_names
from kuramem.results import ResultFileError, Results

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
FORMATS = ("png", "pdf", "svg")
_MISSING_GLYPH = r"Glyph (\d+) .*missing from"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_fail(message, BAD_INPUT))


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    # A figure is many small objects, which Python would search too often.
    gc.set_threshold(100_000)
    try:
        with contextlib.ExitStack() as stack:
            # All files are opened first, so that bad input writes nothing.
            files = [stack.enter_context(Results(path)) for path in options.files]
            for results in files:
                _check_columns(results, options.column)
            # A notebook's backend may not exist here, and would fail matplotlib's import.
            os.environ["MPLBACKEND"] = "agg"
            if unknown := _unknown_style(options.style):
                return _fail(unknown, BAD_INPUT)
            for studies, folder in _reports(files, options.overlay, options.output):
                print(_plot(studies, folder, options), flush=True)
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


def _unknown_style(names: Sequence[str]) -> str:
    """Returns a complaint about the first style that matplotlib lacks, if there is one."""
    import matplotlib.style  # noqa: PLC0415

    known = ["kuramem", "default", *(one for one in matplotlib.style.available if one[0] != "_")]
    for name in names:
        if name not in known and not Path(name).is_file():
            return f"--style: '{name}' is neither a file nor one of {', '.join(known)}"
    return ""


def _reports(
    files: Sequence[Results], overlay: bool, output: Path | None
) -> list[tuple[Studies, Path]]:
    """Returns the files of each report, and its folder."""
    named = dict(zip(distinct_names(files), files, strict=True))
    if overlay or len(files) == 1:
        return [(Studies.of(named), output or Path("figures", labels.safe("+".join(named))))]
    parent = output or Path("figures")
    return [(Studies.of({name: results}), parent / name) for name, results in named.items()]


def _plot(studies: Studies, folder: Path, options: argparse.Namespace) -> Path:
    """Writes the figures of one report, and returns its path."""
    from kuramem.plot import gallery, report  # noqa: PLC0415

    folder.mkdir(parents=True, exist_ok=True)
    with _missing_glyphs_in_one_line():
        sections = gallery.write_figures(
            replace(studies, has_footer=not options.no_footer),
            folder,
            options.max_figures,
            options.column,
            formats=options.format or ("png", "pdf"),
            styles=options.style or ["kuramem"],
            log=options.log,
        )
    report.write_report(studies, sections, folder / "report.html")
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
        description="Draws the figures that fit each result file, writes an HTML report "
        "beside them, and prints the report's path. A job may still be writing the file.",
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
        metavar="COUNT",
        help="the most figures of one kind (default: 12, or fewer to keep the report to 16)",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME",
        help="also draw this result, such as energy, as R is drawn; may be repeated",
    )
    parser.add_argument(
        "--format",
        action="extend",
        type=_formats,
        metavar="LIST",
        help=f"any of {', '.join(FORMATS)}, with commas between them (default: png,pdf)",
    )
    parser.add_argument(
        "--style",
        action="append",
        default=[],
        metavar="NAME",
        help="a matplotlib style or style file in place of the style 'kuramem'; "
        "may be repeated, and later ones win",
    )
    parser.add_argument(
        "--overlay", action="store_true", help="draw all files in the same figures and one report"
    )
    parser.add_argument("--log", action="store_true", help="also draw 1 - R on a logarithmic scale")
    parser.add_argument(
        "--no-footer",
        action="store_true",
        help="leave out the grey line of conditions under each figure",
    )
    options = parser.parse_intermixed_args(arguments)
    if options.max_figures is not None and options.max_figures < 1:
        parser.error("--max-figures must be at least 1")
    return options


def _formats(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().split(",")]
    if not set(names) <= set(FORMATS):
        raise argparse.ArgumentTypeError(f"expected any of {', '.join(FORMATS)}, got '{text}'")
    return names


def _fail(message: str, status: int) -> int:
    print("kuramem-plot: error:", " ".join(message.splitlines()), file=sys.stderr)
    return status
