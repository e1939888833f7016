"""Reads the manual's code blocks, and renews the tutorial's notebook, output and pictures.

A block's language says what is done with it:

    yaml          is saved under the name that its first line gives in a comment
    sh, python    is run; but Python that names a file in its first line is saved like yaml
    sh terminal   sets up the shell that all later blocks start from. It is no cell of the notebook
    sh cluster    needs SLURM. It is no cell either
    output        shows what the block before it prints, and is filled in by `renew`
"""

import base64
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import nbclient
import nbformat
from harness import PROGRAM, PROJECT, script

TUTORIAL = PROJECT / "docs/tutorial.md"
NOTEBOOK = TUTORIAL.with_suffix(".ipynb")
FENCE = re.compile(r"^ *```(.*)\n((?:.*\n)*?) *```$", re.MULTILINE)
PICTURE = re.compile(r"^!\[.*\]\((.*)\)\n\n", re.MULTILINE)
OUTPUT = re.compile(r"^```output\n(?:.*\n)*?```\n\n", re.MULTILINE)
NOTES = ("kuramem: ", "Writing ", "Overwriting ")
SHARPER = "%config InlineBackend.print_figure_kwargs = {'dpi': 140}"


class Block(NamedTuple):
    language: str
    code: str

    @property
    def file_name(self):
        named = re.match(r"# (\S+\.(yaml|py))", self.code)
        return named and named[1]


def blocks(page, *languages):
    found = map(Block._make, FENCE.findall(page.read_text()))
    return [block for block in found if not languages or block.language in languages]


def enter_a_clone(folder):
    """Moves to what looks like a built clone. Its scripts take it for an installation, so they
    leave the real build folder alone while the tests run. Its kuramem-plot writes fewer files."""
    clone = folder / "share/kuramem"
    (clone / "build").mkdir(parents=True)
    subprocess.run(["cp", "-r", PROJECT / "jobs", PROJECT / "input", clone], check=True)
    (folder / "bin").mkdir()
    (folder / "bin/kuramem").symlink_to(PROGRAM)
    plot = shlex.quote(str(PROGRAM.with_name("kuramem-plot")))
    script(folder / "bin/kuramem-plot", f'exec {plot} "$@" --format=png --max-figures=1')
    (clone / "build/bin").symlink_to(folder / "bin")
    (clone / "postprocess").symlink_to(PROJECT / "postprocess")
    os.chdir(clone)


def environment_after(commands):
    """The variables of a shell that has run these commands."""
    listing = subprocess.check_output(["bash", "-ec", f"{commands}\nenv -0"], text=True)
    return dict(line.split("=", 1) for line in listing.split("\0") if line)


def _cell_code(block):
    """None for a block that stays part of the text."""
    if block.language == "yaml":
        return f"%%writefile {block.file_name}\n{block.code}"
    return {"python": block.code, "sh": f"%%bash\n{block.code}"}.get(block.language)


def notebook():
    """The tutorial as cells. The page's pictures and output are left out, as cells give them."""
    page, cells, start = OUTPUT.sub("", PICTURE.sub("", TUTORIAL.read_text())), [], 0
    page = page.replace("[a notebook](tutorial.ipynb)", "[the manual](tutorial.md)")
    for fence in FENCE.finditer(page):
        if code := _cell_code(Block(*fence.groups())):
            cells += [nbformat.v4.new_markdown_cell(page[start : fence.start()].strip())]
            cells += [nbformat.v4.new_code_cell(code.strip())]
            start = fence.end()
    cells.append(nbformat.v4.new_markdown_cell(page[start:].strip()))
    cells = [cell for cell in cells if cell.source]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def execute(book):
    """Runs a notebook in the current folder, and returns the outputs of all its cells."""
    (setup,) = blocks(TUTORIAL, "sh terminal")
    # The kernel is this Python, whatever others the user has registered or has first on PATH.
    kernel = Path("jupyter/kernels/python3/kernel.json").absolute()
    kernel.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel.write_text(json.dumps({"argv": command, "display_name": "", "language": "python"}))
    with mock.patch.dict(os.environ, JUPYTER_PATH=str(kernel.parents[2])):
        env = environment_after(setup.code)
        env.pop("MPLBACKEND", None)
        options = {"timeout": 600, "record_timing": False, "coalesce_streams": True}
        nbclient.NotebookClient(book, **options).execute(env=env)
    return [output for cell in book.cells for output in cell.get("outputs", [])]


def pictures(outputs):
    shown = (output.get("data", {}).get("image/png") for output in outputs)
    return [base64.b64decode(picture) for picture in shown if picture]


def printed(book):
    """What each cell of an executed notebook has printed, if anything. A long table is cut, and
    the program's notes are left out, as they include timings."""
    texts = []
    for cell in book.cells:
        text = "".join(output.get("text", "") for output in cell.get("outputs", []))
        lines = [line.rstrip() + "\n" for line in text.splitlines() if line.strip()]
        if lines := [line for line in lines if not line.startswith(NOTES)]:
            texts.append("".join(lines if len(lines) <= 12 else [*lines[:9], "...\n"]))
    return texts


def renew():
    book = notebook()
    book.cells.insert(0, nbformat.v4.new_code_cell(SHARPER))
    with tempfile.TemporaryDirectory() as folder:
        enter_a_clone(Path(folder))
        drawn = pictures(execute(book))
        os.chdir(PROJECT)
    del book.cells[0], book.metadata["language_info"]
    nbformat.write(book, NOTEBOOK)
    page, texts = TUTORIAL.read_text(), iter(printed(book))
    TUTORIAL.write_text(OUTPUT.sub(lambda _: f"```output\n{next(texts)}```\n\n", page))
    for name, picture in zip(PICTURE.findall(page), drawn, strict=True):
        (TUTORIAL.parent / name).write_bytes(picture)
