"""The manual's links lead somewhere, and the code of the README and the tutorial works."""

import os
import re
import subprocess
import sys
from pathlib import Path

import kuramem
import manual
import model
import nbformat
import numpy as np
import pytest
import yaml
from cluster import running_cluster
from harness import PROJECT, call, read, run, status

README = PROJECT / "README.md"
PAGES = [README, *sorted((PROJECT / "docs").glob("*.md"))]
GUIDES = sorted((PROJECT / "src").rglob("*.md"))
NUMBER = re.compile(r"\d+(?:\.\d*)?")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    monkeypatch.delenv("KURAMEM")  # The reader has not set it.
    monkeypatch.setenv("KURAMEM_RANKS", "2")
    manual.enter_a_clone(tmp_path)


def prose(page):
    return manual.FENCE.sub("", page.read_text())


def links(page):
    return [to for to in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in to]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES + GUIDES, ids=lambda page: str(page.relative_to(PROJECT)))
def test_links_lead_somewhere(page):
    broken = []
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    def reached(*pages):
        return {(one.parent / to.split("#")[0]).resolve() for one in pages for to in links(one)}

    assert set(PAGES[1:]) - reached(README) == set()
    assert set((PROJECT / "docs/images").iterdir()) - reached(*PAGES) == set()


def test_every_block_is_of_a_kind_that_is_run():
    kinds = {block.language for block in manual.blocks(README) + manual.blocks(manual.TUTORIAL)}
    assert kinds == {"yaml", "sh", "python", "sh terminal", "sh cluster", "output"}


def test_the_gallery_has_every_shipped_study():
    listed = {(PROJECT / "docs" / to).resolve() for to in links(PROJECT / "docs/gallery.md")}
    assert set((PROJECT / "input").rglob("*.yaml")) - listed == set()


def test_the_page_of_commands_has_every_command_and_option():
    page = (PROJECT / "docs/commands.md").read_text()
    commands = re.findall(r"(?m)^  (\w+)  ", call("--help").stdout)
    assert "run" in commands
    for command in commands:
        assert f"`kuramem {command}" in page
        options = re.findall(r"(?m)^ +(?:-\w, )?(--[\w-]+)", call(command, "--help").stdout)
        assert [one for one in options if f"`{one}" not in page and one != "--markdown"] == []


def save_small(study, path):
    """With all its tasks, but few trials in each."""
    Path(path).write_text(re.sub(r"(?m)^targets:.*\n", "", study) + "targets: 2\n")


def save_studies(page):
    for block in manual.blocks(page, "yaml"):
        save_small(block.code, block.file_name)
    for block in manual.blocks(page, "python"):
        if block.file_name:
            Path(block.file_name).write_text(block.code)


@pytest.mark.usefixtures("clone")
def test_the_readme_works():
    (study,) = manual.blocks(README, "yaml")
    Path(study.file_name).write_text(study.code)
    quickstart = Path("input/quickstart.yaml")
    save_small(quickstart.read_text(), quickstart)
    for block in manual.blocks(README, "sh"):
        # That command is what runs this test.
        commands = re.sub(r"^tests/run\.sh.*", "", block.code, flags=re.MULTILINE)
        subprocess.run(["bash", "-ec", commands], check=True)
    assert status("results/quickstart.h5")["state"] == "finished"
    table = kuramem.points("results/capacity.h5")
    assert len(table) == 16 and table["error"].max() <= 0.01
    assert table.query("C <= 0.1")["R"].min() > 0.99 and table.query("C > 0.3")["R"].max() < 0.45
    assert Path("figures/quickstart/report.html").exists()
    assert Path("figures/capacity/report.html").exists()


def test_the_page_on_own_rules_shows_the_shipped_example_and_its_code_runs():
    page, shipped = PROJECT / "docs/own.md", PROJECT / "input/own"
    (study,) = manual.blocks(page, "yaml")
    assert yaml.safe_load(study.code) == yaml.safe_load((shipped / "power.yaml").read_text())
    rule, notebook = manual.blocks(page, "python")
    assert all(line in (shipped / "mine.py").read_text() for line in rule.code.splitlines()[-3:])
    command = [sys.executable, "-c", notebook.code]
    env = os.environ | {"PYTHONPATH": str(PROJECT / "postprocess")}
    assert subprocess.check_output(command, env=env, text=True).count("python:leaky") == 2


def test_the_page_on_own_equations_shows_the_shipped_example_and_its_code_runs():
    page, shipped = PROJECT / "docs/equations.md", PROJECT / "input/equations"
    (study,) = manual.blocks(page, "yaml")
    assert yaml.safe_load(study.code) == yaml.safe_load((shipped / "amplitudes.yaml").read_text())
    equation, notebook = manual.blocks(page, "python")
    assert "\n".join(equation.code.splitlines()[-3:]) in (shipped / "amplitudes.py").read_text()
    env = os.environ | {"PYTHONPATH": str(PROJECT / "postprocess")}
    assert subprocess.check_output([sys.executable, "-c", notebook.code], env=env) == b"1.0\n"


# How the manual's notation reads in NumPy, where i runs down and j across.
NOTATION = {
    "−": "-",
    r"Σⱼ (.*)": r"(\1).sum(1)",
    r"\|Jᵢⱼ\| ": "abs(J) * ",
    "arg Jᵢⱼ": "angle(J)",
    "Jᵢⱼ ": "J * ",
    r"\bi\(": "1j * (",
    "φᵢ": "phi[:, None]",
    "φⱼ": "phi",
    r"w̄ᵢ\(Jw\)ᵢ": "exp(1j * phi) * (J @ exp(-1j * phi))",
    "Im": "imag",
}


def velocity_by(equation, J):
    for written, meant in NOTATION.items():
        equation = re.sub(written, meant, equation)
    return lambda phi: eval(equation, vars(np) | {"J": J, "phi": phi})


def test_every_equation_of_motion_in_the_manual_is_the_program_s():
    np.save("J.npy", np.random.default_rng(1).normal(0, 0.2, (6, 6, 2)) @ [1, 1j])
    study = {"rule": "given", "learning": {"weights": "J.npy"}, "N": 6, "P": 1, "sigma": 1}
    dynamics = {"cycles": 0.5, "precision": "double", "tolerance": 1e-9}
    (task,) = run(study | {"trials": 1, "dynamics": dynamics, "save": ["states"]})
    stated = [
        (page.name, equation)
        for page in PAGES
        for equation in re.findall(r"dφᵢ/dt = (?!−Σₖ)(.*\))", prose(page))
    ]
    assert {"tutorial.md", "model.md"} <= {name for name, _ in stated}
    for name, equation in stated:
        final = model.integrate(velocity_by(equation, np.load("J.npy")), task.initial[0], 0.5, 200)
        assert model.gap(final, task.final[0]) < 1e-5, name


def test_the_equation_of_harmonics_is_the_program_s():
    page = prose(PROJECT / "docs/model.md")
    (term,) = re.findall(r"dφᵢ/dt = −Σₖ k⁻ᵖ (.*\))", page)
    plain = "−" + term.replace("(J_k)", "J").replace("exp(ik(", "exp(i(")
    study = {"N": 6, "P": 2, "sigma": 1, "trials": 1, "save": ["weights", "states", "patterns"]}
    dynamics = {"cycles": 0.5, "precision": "double", "tolerance": 1e-9}
    (task,) = run(study | {"learning.harmonics": 3, "dynamics": dynamics})
    terms = {k: velocity_by(plain, one.J) for k, one in enumerate(task.harmonics(), 1)}

    def velocity(phases):
        return sum(term(k * phases) / k**2 for k, term in terms.items())

    assert model.gap(model.integrate(velocity, task.initial[0], 0.5, 200), task.final[0]) < 1e-5


def shown_output():
    return [block.code for block in manual.blocks(manual.TUTORIAL, "output")]


def test_the_notebook_is_the_tutorial_with_its_output():
    saved = nbformat.read(manual.NOTEBOOK, as_version=4)
    remedy = "run PICTURES=tutorial tests/bench/run.sh pictures"
    sources = [[cell.source for cell in book.cells] for book in (saved, manual.notebook())]
    assert sources[0] == sources[1], remedy
    assert manual.printed(saved) == shown_output(), remedy


@pytest.mark.usefixtures("clone")
def test_the_notebook_runs_twice_and_prints_what_the_tutorial_shows():
    for _ in range(2):
        book = manual.notebook()
        outputs = manual.execute(book)
        pictures = manual.PICTURE.findall(manual.TUTORIAL.read_text())
        assert len(manual.pictures(outputs)) == len(pictures)
        assert "warning" not in "".join(output.get("text", "") for output in outputs).lower()
        # Another CPU rounds differently, which may move the few trials at the border of a basin.
        for text, shown in zip(manual.printed(book), shown_output(), strict=True):
            assert NUMBER.sub("", text).split() == NUMBER.sub("", shown).split()
            numbers = [np.array(NUMBER.findall(one), float) for one in (text, shown)]
            np.testing.assert_allclose(*numbers, atol=0.021)

    assert len(read("results/first.h5")) == 120 and len(read("results/longer.h5")) == 240
    leaky = kuramem.points("results/leaky.h5").set_index(["patterns.mapping", "parameters.leak"])
    assert leaky["R"].drop(("half-circle", 0.1)).min() > 0.99
    assert leaky["R"]["half-circle", 0.1] < 0.7


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize(("page", "name"), [(README, "capacity"), (manual.TUTORIAL, "larger")])
def test_the_cluster_job_finishes(page, name):
    save_studies(page)
    with running_cluster() as slurm:
        for block in manual.blocks(page, "sh cluster"):
            slurm.call("bash", "-ec", block.code)
            slurm.drain()
    assert status(f"results/{name}.h5")["state"] == "finished"
    assert list(Path("figures").glob("*/report.html"))
