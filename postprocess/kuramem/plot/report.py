"""One self-contained HTML page with a study's summary, its figures and its table."""

import base64
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

from kuramem.plot import conditions, labels, summary
from kuramem.plot.gallery import Section
from kuramem.plot.studies import Sources, Studies, opened

MAX_ROWS = 2000
_PIXELS_AN_INCH = 130  # Makes the figures' type about as large as the captions'.
_PROVENANCE = ["version", "commit", "started", "host", "ranks", "kernel", "libraries", "slurm_job"]
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em;
       color: #222; background: white; overflow-wrap: break-word }
h2 { margin-top: 2em; border-bottom: 1px solid #ddd }
nav ol { columns: 20em }
figure { margin: 1.5em 0; display: flex; flex-wrap: wrap; gap: .5em 2em; align-items: start }
img { max-width: 100% }
figcaption { color: #444; font-size: 90%; flex: 1 18em; min-width: 0 }
.note { border-left: 4px solid #e69f00; background: #fdf6e7; padding: .4em .8em }
.scroll { max-height: 32em; overflow: auto }
table { border-collapse: collapse; font-size: 85%; font-variant-numeric: tabular-nums }
th, td { padding: .15em .7em; text-align: left; border-bottom: 1px solid #eee }
.scroll td, .scroll th { white-space: nowrap }
thead th { position: sticky; top: 0; background: #f4f4f4 }
pre { background: #f4f4f4; padding: 1em; overflow: auto }
"""


def write_report(results: Sources, sections: Sequence[Section], path: Path) -> None:
    with opened(results) as studies:
        studies = studies.as_written()
        several = len(studies.files) > 1
        name = escape(
            " and ".join(key if several else one.name for key, one in studies.files.items())
        )
        model = conditions.in_words(studies)
        shared = _shared(sections, model)
        chapters = [
            (one.stem, one.heading, _figures(one, {*model, *shared}))
            for one in sections
            if one.pictures
        ]
        if any(one.flaws for one in sections):
            chapters.append(("left-out", "Figures left out", _flaws(sections)))
        chapters += [
            ("table", "Results, averaged over seeds", _table(studies)),
            ("study", "Study and provenance", _provenance(studies)),
        ]
        page = [
            '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{name}</title>\n<style>{_CSS}</style>\n<h1>{name}</h1>",
            *_summary(studies, model, shared),
            "<nav><h2>Contents</h2><ol>",
            *(f'<li><a href="#{escape(at)}">{escape(text)}</a></li>' for at, text, _ in chapters),
            "</ol></nav>",
        ]
        for anchor, heading, lines in chapters:
            page += [f'<h2 id="{escape(anchor)}">{escape(heading)}</h2>', *lines]
    path.write_text("\n".join([*page, "</html>\n"]), encoding="utf-8", errors="replace")


def _shared(sections: Sequence[Section], model: Sequence[str]) -> list[str]:
    """Lists the sentences that all captions have, and the definitions that several have."""
    captions = [picture.caption for one in sections for picture in one.pictures]
    uses = Counter(text for caption in captions for text in dict.fromkeys(caption))
    return [
        text
        for text, count in uses.items()
        if count > 1
        and text not in model
        and (count == len(captions) or isinstance(text, labels.Definition))
    ]


def _summary(studies: Studies, model: Sequence[str], shared: Sequence[str]) -> Iterator[str]:
    yield '<h2 id="summary">Summary</h2>'
    yield f"<p>{escape(labels.sentences(*model))}</p>"
    yield from (f"<p>{escape(text)}</p>" for text in summary.design(studies))
    yield from _list([*summary.overlaps(studies), *summary.edges(studies)])
    yield from map(_note, summary.warnings(studies))
    if shared:
        yield "<p>A caption says only what differs from this summary. In the figures:</p>"
        yield from _list(shared)


def _list(texts: Iterable[str]) -> list[str]:
    return ["<ul>", *(f"<li>{escape(text)}</li>" for text in texts), "</ul>"]


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _figures(section: Section, said: Collection[str]) -> Iterator[str]:
    """Yields a section's figures. Their captions leave out what the summary has `said`."""
    captions = [picture.caption for picture in section.pictures]
    common = [text for text in captions[0] if all(text in one for one in captions)]
    common = [text for text in common if text not in said and len(captions) > 1]
    if common:
        yield f"<p>{escape(labels.sentences(*common))}</p>"
    if section.left_out:
        total = section.left_out + len(section.pictures) + len(section.flaws)
        yield _note(
            f"{section.left_out} of these {total} figures were left out, evenly through the "
            f"study. To draw them all, give --max-figures {total}."
        )
    for files, png, inches, parts in section.pictures:
        caption = labels.sentences(*(text for text in parts if text not in (*said, *common)))
        yield (
            f'<figure><img alt="{escape(section.heading)}" width="{inches * _PIXELS_AN_INCH:.0f}" '
            f'src="data:image/png;base64,{base64.b64encode(png).decode()}">\n<figcaption>'
            f"{escape(caption)}{'<br>' * bool(caption)}"
            f"<code>{escape(', '.join(files))}</code></figcaption></figure>"
        )


def _flaws(sections: Sequence[Section]) -> Iterator[str]:
    yield "<p>These would say little or nothing. Their numbers are in the tables.</p>"
    yield from _list(
        f"{one.heading}{f' ({len(one.flaws)} of its figures)' if one.pictures else ''}: "
        f"{', or '.join(dict.fromkeys(one.flaws.values()))}."
        for one in sections
        if one.flaws
    )


def _table(studies: Studies) -> Iterator[str]:
    table = summary.table(studies)
    yield (
        "<p>A row is one setting, and its results are means over its finished seeds. The column "
        "<code>error</code> is the error of R, or of <code>critical</code> in a search, as "
        "<code>kuramem.points</code> gives it. Publish that one: the mean ± 2 errors is a 95% "
        "interval. It needs at least two seeds. A column marked ± is a plain standard error over "
        "the seeds, or over the trials if there is one seed. A key is blank where it does not "
        "act. <code>kuramem export</code> prints every task.</p>"
    )
    if len(table) > MAX_ROWS:
        yield _note(f"These are the first {MAX_ROWS} of {len(table)} settings.")
    yield f'<div class="scroll"><table>\n<thead>{_row("th", list(table))}</thead>'
    yield from (_row("td", row) for row in table.head(MAX_ROWS).to_numpy())
    yield "</table></div>\n<details><summary>What the columns mean</summary><table>"
    yield from (_row("td", pair) for pair in studies.labels.items() if pair[0] in table)
    yield "</table></details>"


def _provenance(studies: Studies) -> Iterator[str]:
    for results in studies.files.values():
        yield f"<details><summary>{escape(results.path.name)}</summary>"
        yield f"<pre>{escape(results.study)}</pre>\n<table>"
        for key in _PROVENANCE:
            if value := str(results.attributes.get(key, "")):
                yield _row("td", [key, value])
        yield "</table></details>"


def _row(tag: str, texts: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"
