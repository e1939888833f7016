import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pandas as pd
import pytest
from kuramem.plot import gallery, studies

SOURCE = Path(__file__).resolve().parents[1]


def test_a_large_report_has_fewer_figures_of_each_kind(run):
    def limit(**study):
        with studies.opened(run(options=["--overwrite"], P=[2, 3, 4], **study)) as opened:
            return gallery.default_limit(gallery.plan(opened)[0])

    many = {"sigma": [0.1, 1, 2], "seed": [1, 2, 3]}
    assert limit(save=["weights"], **many) == 12
    assert 1 < limit(save=["patterns", "weights", "states", "overlaps"], **many) < 6


def test_every_kind_of_figure_is_written_twice_and_embedded(run, plot):
    save = ["patterns", "weights", "states", "overlaps", "trajectories"]
    out, err = plot(run(name="all", P=[2, 4, 6], sigma=[0.1, 2, 3], save=save), "--max-figures", 1)
    assert out == ["figures/all/report.html"] and not err
    kinds = {"R-vs-sigma-by-C", "R-vs-C-by-sigma", "R-map", "basin-edge"}
    kinds |= {"pattern-overlaps", "weights", "retrieval", "final-overlaps"}
    kinds |= {"rho-vs-time", "endings", "retrieved-vs-sigma-by-C"}
    for suffix in ("png", "pdf"):
        assert {p.stem.split("_")[0] for p in Path("figures/all").glob(f"*.{suffix}")} == kinds
    report = Path(out[0]).read_text(encoding="utf-8")
    assert re.findall(r'(?:src|href)="([^#].{9})', report) == ["data:image"] * len(kinds)
    assert "8 of these 9 figures were left out" in report
    edges = pd.read_csv("figures/all/basin-edge.csv")
    released = "rule N C P sigma_c error seeds status transient"
    assert " ".join(edges).startswith(released)
    assert list(edges["P"]) == [2, 4, 6] and edges["sigma_c"].between(0.1, 3).all()


def test_formats_styles_and_the_logarithm_reach_the_files(run, plot):
    Path("mine.mplstyle").write_text("axes.facecolor: 123456")
    options = "--format", "svg", "--log", "--style", "kuramem", "--style", "mine.mplstyle"
    path = run(sigma=[1, 2])
    for folder in "ab":
        plot(path, "-o", folder, *options)
    drawn = {f"{y}-vs-sigma.svg" for y in ("R", "1-R", "retrieved")}
    assert set(os.listdir("a")) == {*drawn, "basin-edge.csv", "report.html"}
    picture = Path("a/R-vs-sigma.svg").read_text(encoding="utf-8")
    assert "fill: #123456" in picture and "#0072b2" in picture
    assert picture == Path("b/R-vs-sigma.svg").read_text(encoding="utf-8")
    assert Path("a/report.html").read_text(encoding="utf-8").count("data:image/png") == 3


def test_an_overlay_is_one_report_of_all_files(run, plot):
    files = [run(f"{rule}.h5", rule=rule, sigma=[0.1, 3]) for rule in ("hebbian", "pseudoinverse")]
    out, _ = plot(*files, "--overlay", "--format", "svg")
    assert out == ["figures/hebbian+pseudoinverse/report.html"]
    folder = Path(out[0]).parent
    picture = (folder / "R-vs-sigma.svg").read_text(encoding="utf-8")
    assert "hebbian, Hebbian" in picture and "pseudoinverse, Pseudoinverse" in picture
    assert list(pd.read_csv(folder / "basin-edge.csv")["file"]) == ["hebbian", "pseudoinverse"]


def test_a_file_with_nothing_finished_gets_a_report_that_says_so(run, plot, unfinish):
    plot(unfinish(run(sigma=[1, 2], save=["weights"]), [0, 1]), "-o", "here")
    assert os.listdir("here") == ["report.html"]
    assert "No task is finished" in Path("here/report.html").read_text(encoding="utf-8")


def test_files_of_one_name_get_folders_of_their_own(run, plot, unfinish):
    Path("other").mkdir()
    files = [run("a.h5"), run("b.h5"), run("other/a.h5"), run("c.h5", name="unique")]
    out, _ = plot(*(unfinish(path, [0]) for path in files), "-o", "all")
    assert out == [f"all/{name}/report.html" for name in ("a", "b", "a-2", "unique")]


def test_users_text_stays_text(run, plot):
    alphabet = {"source": "alphabet", "size": "6x6", "letters": ["<b>$^$", "=A1"]}
    (report,), _ = plot(run(name="<script>", patterns=alphabet, P=3, sigma=[1, 2]))
    page = Path(report).read_text(encoding="utf-8")
    assert "<script>" not in page and "<b>" not in page
    assert "&lt;script&gt;" in page and "&lt;b&gt;$^$" in page
    assert ",'=A1," in Path(report).with_name("basin-edge.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([], "required"),
        (["out.h5", "missing.h5"], "cannot read missing.h5"),
        (["study.yaml"], "not a kuramem result file"),
        (["out.h5", "-o", "study.yaml"], "a file is in the way"),
        (["out.h5", "--column", "sigma"], "no result 'sigma' to draw. It has R, R_sem"),
        (["out.h5", "--max-figures", "0"], "at least 1"),
        (["out.h5", "--format", "svg,gif"], "expected any of png, pdf, svg"),
        (["out.h5", "--style", "gplot"], "'gplot' is neither a file nor one of kuramem"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, plot, arguments, reason):
    run()
    _, (line,) = plot(*arguments, expect=2)
    assert line.startswith("kuramem-plot: error: ") and reason in line
    assert sorted(os.listdir()) == ["out.h5", "study.yaml"]


def test_missing_glyphs_get_one_plain_line(run, plot, recwarn):
    alphabet = {"source": "alphabet", "size": "6x6", "letters": ["AB", "CD"]}
    path = run(patterns=alphabet, sigma=[1, 2])
    with h5py.File(path, "r+") as file:
        file["tasks/patterns.letters"][:2] = "漢字"
    _, (line,) = plot(path, "--max-figures", 1)
    assert line.startswith("kuramem-plot: warning: ") and "U+5B57" in line
    assert not [one for one in recwarn if "Glyph" in str(one.message)]


def test_the_version_is_the_programs(program, plot):
    (line,), _ = plot("--version")
    assert line.split()[1] in subprocess.check_output([program, "--version"], text=True).split()


def test_a_notebooks_backend_does_no_harm(run, unfinish, program, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "inline")
    path = unfinish(run(), [0])
    assert launch(program.with_name("kuramem-plot"), path).returncode == 0
    entry_point = "from kuramem.plot.cli import main; raise SystemExit(main())"
    subprocess.run(
        [sys.executable, "-B", "-c", entry_point, path.absolute(), "-o", Path.cwd()],
        cwd=SOURCE,
        check=True,
    )


def test_a_failed_import_shows_its_own_error(program):
    Path("h5py.py").write_text("raise ImportError('libhdf5.so.7 is gone')")
    environment = os.environ | {"KURAMEM_PYTHON": sys.executable, "PYTHONPATH": str(Path.cwd())}
    command = [program.with_name("kuramem-plot"), "out.h5"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and "ImportError: libhdf5.so.7 is gone" in done.stderr


def launch(launcher, *arguments, python=sys.executable):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    environment = inherited | {"KURAMEM_PYTHON": python}
    return subprocess.run([launcher, *arguments], env=environment, capture_output=True, text=True)


def test_the_launcher_works_from_any_prefix_and_leaves_no_bytecode(run):
    prefix = Path("a prefix").absolute()
    no_bytecode = shutil.ignore_patterns("__pycache__")
    shutil.copytree(SOURCE / "kuramem", prefix / "share/kuramem/python/kuramem", ignore=no_bytecode)
    (prefix / "bin").mkdir()
    Path("link").symlink_to(shutil.copy(SOURCE / "launcher.sh", prefix / "bin/kuramem-plot"))
    Path("pandas.py").write_text("raise SystemExit('shadowed')")
    done = launch("./link", run())
    assert done.stdout == "figures/study/report.html\n", done.stderr
    assert not list(prefix.rglob("*.pyc"))


def test_the_built_launcher_says_what_to_install(program):
    done = launch(program.with_name("kuramem-plot"), "out.h5", python="false")
    assert done.returncode == 1 and "python3-matplotlib" in done.stderr
