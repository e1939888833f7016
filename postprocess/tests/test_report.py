"""What the report holds, and how a browser shows it."""

import html
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from kuramem import load, points
from kuramem.plot import choice, gallery, studies, summary

# Runs in the browser once every picture has loaded, and leaves what it measured in the page.
PROBE = """<script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const found = {
    headings: all("h2").sort((a, b) => box(a).top - box(b).top).map(one => one.textContent),
    links: all("nav a").map(a => [a.textContent, document.querySelector(a.hash).textContent]),
    pictures: all("img").map(one => [one.naturalWidth, box(one).width]),
    text: document.body.innerText,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    requests: performance.getEntriesByType("resource").length,
  };
  document.body.innerHTML = "<output></output>";
  document.querySelector("output").textContent = JSON.stringify(found);
})</script>"""
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def in_chromium(report, width):
    page = Path("probed.html").absolute()
    page.write_text(Path(report).read_text(encoding="utf-8") + PROBE, encoding="utf-8")
    # Its sandbox refuses root, and the page is our own.
    command = ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"]
    command += [
        *OFFLINE,
        f"--user-data-dir={page.parent / 'profile'}",
        f"--window-size={width},900",
    ]
    done = subprocess.run(
        [*command, "--dump-dom", page.as_uri()], capture_output=True, encoding="utf-8", timeout=300
    )
    measured = re.search("<output>({.*})</output>", done.stdout)
    assert measured, done.stderr
    return json.loads(html.unescape(measured[1]))


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Debian's chromium")
def test_a_browser_shows_the_summary_the_contents_and_every_figure(run, plot):
    path = run(P=[2, 4, 6], sigma=[0.1, 2, 3], save=["weights"])
    (report,), _ = plot(path, "--format", "png", "--max-figures", 1)
    for width in (1280, 500):
        page = in_chromium(report, width)
        assert page["headings"][:2] == ["Summary", "Contents"]
        assert page["links"] == [[heading, heading] for heading in page["headings"][2:]]
        assert len(page["pictures"]) == len(list(Path(report).parent.glob("*.png"))) == 6
        assert all(natural >= 2 * shown > 600 for natural, shown in page["pictures"])
        for words in ("pseudoinverse rule", "random patterns", "Trials last 10 cycles"):
            assert words in page["text"]
        assert page["overflow"] == 0 and page["requests"] == 0


def members(path):
    with studies.opened(path) as opened:
        found = (gallery.members(one, 12)[0] for one in gallery.plan(opened)[0])
        return {name: member for each in found for name, member in each.items()}


@pytest.mark.parametrize(
    ("study", "name", "flaw"),
    [
        ({}, "R-vs-sigma", choice.SINGLE),
        ({"sigma": [1, 2]}, "R-vs-sigma", ""),
        ({"rule": ["hebbian", "storkey"], "sigma": [1, 2]}, "R-vs-rule-by-sigma", choice.PILED),
        ({"rule": ["hebbian", "storkey"]}, "R-vs-rule", ""),
        ({"P": [2, 3], "sigma": [1, 2, 3]}, "R-vs-C-by-sigma", choice.TWO_POINTS),
        ({"P": [2, 3], "sigma": [0, 0.01]}, "basin-edge", choice.EMPTY),
        (
            {"N": 24, "cases": [{"P": p, "sigma": [p, p + 0.5]} for p in (1, 2, 3)]},
            "R-map",
            choice.EMPTY,
        ),
    ],
)
def test_figures_that_say_nothing_are_known(run, study, name, flaw):
    assert members(run(**study))[name].flaw == flaw


def test_a_nearly_empty_panel_is_dropped_and_named(run):
    cases = [{"dynamics": {"cycles": [1, 2]}, "sigma": [1, 2]}, {"dynamics": {"cycles": 3}}]
    member = members(run(N=24, P=[2, 3], cases=cases))["R-vs-sigma-by-C"]
    assert member.where == {"dynamics.cycles": [1, 2]} and "cycles = 3" in member.remark


def test_a_released_file_name_is_written_although_the_report_leaves_it_out(run, plot):
    (report,), _ = plot(path := run(sigma=2), "--format", "png")
    page = Path(report).read_text(encoding="utf-8")
    assert "<img" not in page and "R against σ: a single point" in page
    assert f"The mean final overlap R is {load(path).at[0, 'R']:.3f}" in page
    assert [one.name for one in Path(report).parent.glob("*.png")] == ["R-vs-sigma.png"]


def test_the_table_averages_over_the_finished_seeds(run, unfinish):
    path = unfinish(run(sigma=[2, 2.5, 3], seed=[1, 2]), [2, 4, 5])
    tasks = load(path)
    with studies.opened(path) as opened:
        table = summary.table(opened)
    assert list(table["sigma"]) == ["2", "2.5", "3"] and list(table["seeds"]) == ["2", "1", "0"]
    for column in ("R", "retrieved", "energy"):
        means = tasks[column][[0, 3]].mean(), tasks.at[1, column]
        assert list(table[column]) == [*(f"{mean:.5g}" for mean in means), ""]
    errors = tasks["R"][[0, 3]].sem(), tasks.at[1, "R_sem"]
    assert list(table["± R"]) == [*(f"{error:.2g}" for error in errors), ""]


def test_the_table_starts_with_the_keys_the_result_and_the_error_to_publish(run):
    search = {"sigma": 3, "search": {"key": "sigma", "steps": 4}}
    for result, study in (("R", {"sigma": 2}), ("critical", search)):
        path = run(f"{result}.h5", C=[0.1, 0.2], seed=[1, 2, 3], **study)
        with studies.opened(path) as opened:
            table = summary.table(opened)
        assert list(table)[:7] == ["rule", "N", "C", "P", "sigma", result, "error"]
        assert list(table["error"]) == [f"{error:.2g}" for error in points(path)["error"]]


def test_the_report_says_once_what_its_figures_share(run, plot):
    path = run(P=[2, 4, 6], sigma=[0.1, 2, 3], seed=[1, 2])
    (report,), _ = plot(path, "--format", "svg", "--no-footer")
    page = Path(report).read_text(encoding="utf-8")
    assert page.count("<img") > 3
    for words in ("Trials last 10 cycles", "R is the mean overlap", "band or bar around R is"):
        assert page.count(words) == 1
    drawn = [one.read_text(encoding="utf-8") for one in Path(report).parent.glob("*.svg")]
    assert drawn and not any("threshold" in text for text in drawn)
