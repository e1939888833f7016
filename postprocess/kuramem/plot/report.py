"""One self-contained HTML page with a file's figures, its table and its study."""

import base64
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

import pandas as pd

from kuramem import outcomes, sweep
from kuramem.plot import labels
from kuramem.plot.gallery import Section
from kuramem.results import Results

MAX_ROWS = 2000
_PROVENANCE = ["version", "commit", "started", "host", "ranks", "kernel", "libraries", "slurm_job"]
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em;
       color: #222; background: white }
h2 { margin-top: 2em; border-bottom: 1px solid #ddd }
figure { margin: 1.5em 0 }
img { max-width: 100%; max-height: 34em }
figcaption { color: #444; font-size: 90% }
.note { border-left: 4px solid #e69f00; background: #fdf6e7; padding: .4em .8em }
.scroll { max-height: 32em; overflow: auto }
table { border-collapse: collapse; font-size: 85%; font-variant-numeric: tabular-nums }
th, td { padding: .15em .7em; text-align: left; border-bottom: 1px solid #eee }
.scroll td { white-space: nowrap }
thead th { position: sticky; top: 0; background: #f4f4f4 }
pre { background: #f4f4f4; padding: 1em; overflow: auto }
"""


def write_report(results: Results, sections: Sequence[Section], path: Path) -> None:
    done = results.tasks["done"]
    name = escape(results.name)
    page = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{name}</title>\n<style>{_CSS}</style>\n<h1>{name}</h1>",
        f"<p>{escape(results.path.name)}: {done.sum()} of {len(done)} tasks are finished.</p>",
        *map(_note, _warnings(results)),
        *(line for section in sections for line in _figures(section)),
        *_table(results),
        f"<h2>Study</h2>\n<pre>{escape(results.study)}</pre>",
        *_provenance(results),
        "</html>\n",
    ]
    path.write_text("\n".join(page), encoding="utf-8", errors="replace")


def _warnings(results: Results) -> Iterator[str]:
    finished = results.tasks[results.tasks["done"]]
    if finished.empty:
        yield "No task is finished yet, so there is nothing to draw."
    elif len(finished) < len(results.tasks):
        yield "The study is not finished. The figures show only its finished tasks."
    if (shards := results.attributes.get("shard_count", 1)) > 1:
        yield f"This is one of {shards} shards. Join them with kuramem merge to see the study."
    if failures := int((~finished["converged"]).sum()):
        yield f"Learning did not converge in {failures} tasks. They are drawn like the others."
    if changing := int(outcomes.is_transient(finished).sum()):
        yield (
            f"R was still changing in {changing} of {len(finished)} finished tasks. To see where "
            "they settle, raise dynamics.cycles."
        )
    if untested := len(finished) - (finished["R_half"].count() if "R_half" in finished else 0):
        yield (
            f"An earlier release ran trials of {untested} tasks, and did not record whether R was "
            "still changing. They are never marked as transient."
        )
    if "critical" in finished and finished["critical"].notna().any():
        yield (
            "In a search, R and retrieved are those of each trial's last run, and are not drawn. "
            "The table's critical is a mean over trials. An edge is their median, and is in a "
            "CSV file beside this report."
        )
    if "states" in results.saved and "patterns" not in results.saved:
        yield "Retrieved pictures need their targets: save patterns as well as states."


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _figures(section: Section) -> Iterator[str]:
    yield f"<h2>{escape(section.heading)}</h2>"
    if section.left_out:
        total = section.left_out + len(section.captions)
        yield _note(
            f"{section.left_out} of these {total} figures were left out, evenly through the "
            f"study. To draw them all, give --max-figures {total}."
        )
    for png, caption in section.captions.items():
        data = base64.b64encode(png.read_bytes()).decode()
        files = f"{png.stem}.png, .pdf" + (section.table and f"; {section.table}")
        yield (
            f'<figure><img alt="{escape(section.heading)}" src="data:image/png;base64,{data}">\n'
            f"<figcaption>{escape(caption)}<br><code>{escape(files)}</code></figcaption></figure>"
        )


def _table(results: Results) -> Iterator[str]:
    tasks = results.tasks
    yield "<h2>Tasks</h2>"
    if len(tasks) > MAX_ROWS:
        yield _note(f"These are the first {MAX_ROWS} tasks. kuramem export prints every result.")
    shown = tasks.head(MAX_ROWS)
    settings = [column for column in tasks if column in (*sweep.keys(shown), "task", "seed")]
    cells = {key: [labels.exact_text(key, value) for value in shown[key]] for key in settings}
    described = {name: label for name, label in results.labels.items() if name != "done"}
    for column in described:
        cells[column] = _result_texts(shown[column]).where(shown["done"], "")
    yield f'<div class="scroll"><table>\n<thead>{_row("th", list(cells))}</thead>'
    yield from (_row("td", row) for row in zip(*cells.values(), strict=True))
    yield "</table></div>\n<details><summary>What the columns mean</summary><table>"
    yield from (_row("td", pair) for pair in described.items())
    yield "</table></details>"


def _result_texts(column: pd.Series) -> pd.Series:
    if column.dtype == bool:
        return column.map({True: "yes", False: "no"})
    return column.map("{:.5g}".format if column.dtype == float else str)


def _provenance(results: Results) -> Iterator[str]:
    yield "<h2>Provenance</h2>\n<table>"
    for key in _PROVENANCE:
        if value := str(results.attributes.get(key, "")):
            yield _row("td", [key, value])
    yield "</table>"


def _row(tag: str, texts: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"
