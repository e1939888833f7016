"""Weights that are diluted, and weights that are given in a file."""

import shutil
from pathlib import Path

import h5py
import model
import numpy as np
import pandas as pd
import pytest
from harness import ARRAYS, assert_identical, call, pick, read, refusal, run, write

EXACT = {"precision": "double", "integrator": "rk4", "steps_per_cycle": 40, "cycles": 1}
SMALL = {"N": 30, "P": 5, "sigma": 0.7, "trials": 2, "save": ARRAYS}
RUN = ["run", "study.yaml", "-o", "out.h5"]


def noise(n, seed=1):
    """A complex matrix with no symmetry, whose eigenvalues fill the unit disc."""
    real, imaginary = np.random.default_rng(seed).standard_normal((2, n, n))
    return (real + 1j * imaginary) / np.sqrt(2 * n)


def given(path="J.npy", **learning):
    return SMALL | {"rule": "given", "learning": {"weights": path} | learning}


# ---- Dilution


def test_no_dilution_changes_nothing():
    assert_identical(run(SMALL), run(SMALL | {"learning": {"dilution": 0}}))


def test_a_dilution_cuts_pairs_by_seed_and_extends_a_smaller_one():
    study = SMALL | {"N": 150, "P": [5, 100], "targets": 2, "seed": [1, 2], "dynamics": EXACT}
    kept = {}
    for task in run(study | {"learning": {"dilution": [0.2, 0.6]}}):
        d, links = task["learning.dilution"], model.without_diagonal(task.J) != 0
        assert (links == links.T).all()
        assert links.sum() / (150 * 149) == pytest.approx(1 - d, abs=0.02)
        assert (kept.setdefault((task["seed"], d), links) == links).all()
        expected = (links / (1 - d) + np.eye(150)) * model.projector(task.X)
        np.testing.assert_allclose(task.J, expected, rtol=0, atol=1e-12)
        final = model.integrate(model.by_product(expected), task.initial, 1, 40)
        assert model.gap(task.final, final) < 1e-10
    assert (kept[1, 0.6] <= kept[1, 0.2]).all()
    assert (kept[1, 0.2] != kept[2, 0.2]).mean() == pytest.approx(2 * 0.2 * 0.8, abs=0.02)


def test_the_defaults_stay_accurate_under_a_dilution():
    study = SMALL | {"N": 80, "trials": 12, "learning": {"dilution": [0.3, 0.8]}}
    for rule, steps in {"pseudoinverse": 40, "hebbian": 250, "diederich-opper-1": 40}.items():
        tight = {"dynamics": EXACT | {"steps_per_cycle": steps, "cycles": 10}}
        pairs = zip(run(study | {"rule": rule}), run(study | {"rule": rule} | tight), strict=True)
        for task, exact in pairs:
            model.assert_within_promise(task.rho, exact.rho)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"learning": {"dilution": 1}}, "must be below 1"),
        ({"learning": {"dilution": 0.1, "order": 2}}, "cannot go with learning.dilution"),
        ({"learning": {"dilution": 0.1}, "patterns": {"source": "surrogate"}}, "weights to cut"),
        ({"rule": "given", "patterns": {"source": "surrogate"}}, "cannot go with rule given"),
        ({"rule": "given", "learning": {"order": 2}}, "cannot go with rule given"),
        ({"rule": "given"}, "needs learning.weights"),
    ],
)
def test_what_has_no_meaning_is_refused(change, words):
    assert words in refusal({"N": 30, "P": 5, "sigma": 1} | change)


# ---- Given weights


def test_given_weights_act_by_rows_with_their_diagonal():
    J = noise(30)
    np.save("J.npy", J)
    (task,) = run(given() | {"dynamics": EXACT})
    np.testing.assert_array_equal(task.J, J)
    assert model.gap(task.final, model.integrate(model.pairwise(J), task.initial, 1, 40)) < 1e-10
    np.testing.assert_allclose(task.energy, model.energy(J, task.final), rtol=0, atol=1e-12)
    assert task["residual"] == pytest.approx(abs(1 - task.X * (task.X.conj() @ J.T)).max())


def write_matlab(name, J):
    with h5py.File(name, "w", userblock_size=512) as file:
        parts = [("real", float), ("imag", float)]
        file["J"] = J.T.copy().view(parts) if np.iscomplexobj(J) else J.T
    with Path(name).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.mark.parametrize("J", [noise(30), 300 * noise(30).real], ids=["complex", "real"])
def test_every_format_gives_the_exact_values_and_so_the_same_task(J):
    np.save("rows.npy", J)
    np.save("columns.npy", np.asfortranarray(J))
    np.save("widened.npy", J.astype(">c16"))
    np.savez_compressed("J.npz", J=J)
    with h5py.File("J.h5", "w") as file:
        file.create_dataset("J", data=J, chunks=(7, 9), compression="gzip")
    write_matlab("J.mat", J)
    np.savetxt("J.txt.gz", J)
    np.savetxt("J.csv", J, delimiter=",")
    pd.DataFrame(J).to_csv("indexed.csv")
    pd.DataFrame(J).to_csv("headed.csv", index=False)
    files = sorted(path.name for path in Path().iterdir())
    assert len(files) == 10
    (task,) = run(given(files) | {"dynamics": {"cycles": 0}})
    np.testing.assert_array_equal(task.J, J)


def test_text_that_counts_its_rows_and_columns_is_not_taken_for_labels():
    J = abs(np.arange(30)[:, None] - np.arange(30))
    np.savetxt("J.txt", J, fmt="%d")
    np.testing.assert_array_equal(run(given("J.txt") | {"dynamics": {"cycles": 0}})[0].J, J)


def assert_weights(files, J, **learning):
    """Reads every file as J in one run, and returns what the run said."""
    cases = [{"learning": {"weights": path} | learning, "seed": k} for k, path in enumerate(files)]
    study = SMALL | {"N": len(J), "P": 1, "rule": "given", "dynamics": {"cycles": 0}}
    said = call("run", write(study | {"cases": cases}), "-o", "out.h5", "--overwrite").stderr
    for path, task in zip(files, read("out.h5"), strict=True):
        np.testing.assert_array_equal(task.J, J, err_msg=path)
    return said


J3, SHUFFLE = np.array([[0, 1, -2], [4, 0, 3], [5, 6, 0]]), [2, 0, 1]
LABELS = [
    ["a", "b", "c"],
    [1002, 1003, 1005],
    [0, 1, 2],
    [3, 1, 2],
    [0.5, -1.25, 10],
    ["name", "id", "class"],
    ["NA", "true", "nan"],
    ["left V1", "a, b", "(0, 1)"],
    ["+", "é", "7"],
]


def test_rows_of_text_are_placed_by_their_labels():
    files = []
    for k, labels in enumerate(LABELS):
        frame = pd.DataFrame(J3, labels, labels).iloc[SHUFFLE]
        texts = [
            frame.to_csv(),
            frame.to_csv(index_label="from", sep="\t"),
            "Coupling of three\n\n" + frame.to_csv(sep=";"),
            frame.to_csv(index_label=False, sep=" ", quoting=2),  # R's write.table
        ]
        files += [write(text, f"{k}-{form}.csv") for form, text in enumerate(texts)]
    texts = [
        '"","X1002","a.b","V1"\n"V1",5,6,0\n"1002",0,1,-2\n"a b",4,0,3\n',
        ",1,2,3\n3.0,5,6,0\n1.0,0,1,-2\n2.0,4,0,3\n",
        "a,b,c,name\n5,6,0,c\n0,1,-2,a\n4,0,3,b\n",
        ",name,a,b,c\n0,c,5,6,0\n1,a,0,1,-2\n2,b,4,0,3\n",
        '"","V1","V2","V3"\n"1",0,1,-2\n"2",4,0,3\n"3",5,6,0\n',
        ",a,b,c\n0,0,1,-2\n1,4,0,3\n2,5,6,0\n",
        ",0,1,2\na,0,1,-2\nb,4,0,3\nc,5,6,0\n",
        ",col1,col2,col3\nrow1,0,1,-2\nrow2,4,0,3\nrow3,5,6,0\n",
        "name,id,class\n0,1,-2\n4,0,3\n5,6,0\n",
        "1002,1003,1005\n0.0,1,-2\n4,0,3\n5,6,0\n",
        "a,0,1,-2\nb,4,0,3\nc,5,6,0\n",
        ",a,a,c\na,0,1,-2\na,4,0,3\nc,5,6,0\n",
        ",A,B,C\n,Hz,Hz,Hz\nc,5,6,0\na,0,1,-2\nb,4,0,3\n",
    ]
    files += [write(text, f"{k}.csv") for k, text in enumerate(texts)]
    assert "11.csv: the label 'a' is repeated" in assert_weights(files, J3)


def test_labels_place_more_rows_than_settle_the_layout():
    J, labels = noise(210), 7 * np.arange(210) + 1000
    pd.DataFrame(J, labels, labels).sample(frac=1, random_state=1).to_csv("J.csv.gz")
    assert_weights(["J.csv.gz"], J)


def write_netcdf(name, J, rows, columns):
    with h5py.File(name, "w") as file:
        file["J"] = J
        for axis, (dimension, labels) in enumerate({"to": rows, "from": columns}.items()):
            if labels is None:
                file.create_dataset(dimension, (len(J),), "f4")
            else:
                file[dimension] = labels
            file[dimension].make_scale()
            file["J"].dims[axis].attach_scale(file[dimension])
    return name


def test_rows_in_hdf5_are_placed_by_their_coordinates_or_the_axes_of_a_frame():
    words, fractions = np.array([b"a", b"bb", b"c"]), np.array([0.1, 0.2, 0.3])
    kinds = [words, words.astype(object), words.view("S1").reshape(3, 2), 2**60 + np.arange(3)]
    files = [write_netcdf(f"{k}.nc", J3[SHUFFLE], x[SHUFFLE], x) for k, x in enumerate(kinds)]
    files += [write_netcdf("single.nc", J3[SHUFFLE], fractions[SHUFFLE].astype("f4"), fractions)]
    assert_weights([*files, write_netcdf("bare.nc", J3, None, words)], J3)
    with h5py.File("frame.h5", "w") as file:
        file["J/axis0"] = file["J/block0_items"] = words
        file["J/axis1"], file["J/block0_values"] = words[SHUFFLE], J3[SHUFFLE]
    assert_weights(["frame.h5"], J3, weights_dataset="J/block0_values")


def test_labels_that_do_not_pair_up_are_refused():
    for rows, columns, words in [
        ("abd", "abc", "'d' labels a row but no column"),
        ("xyz", "abc", "'x' labels a row but no column"),
        ("aab", "abc", "'a' is repeated"),
        ("012", "124", "'0' labels a row but no column"),
    ]:
        pd.DataFrame(J3, list(rows), list(columns)).to_csv("J.csv")
        assert words in refusal(given("J.csv") | {"N": 3})
    gap = write("node,7,8\n7,,1\n8,1,\n", "gap.csv")
    assert "gap.csv:2: column 2 is empty" in refusal(given(gap))
    assert "do not match" in refusal(given(write_netcdf("J.nc", J3, [5, 6, 7], [5, 6, 8])))


def test_matlab_is_known_by_its_version_word_or_its_class():
    for name, header in {"early.mat": b"MATLAB 7.0", "other.mat": b"By a library"}.items():
        write_matlab(name, J3)
        with Path(name).open("r+b") as file:
            file.write(header.ljust(124) + b"\0\2IM")
    with h5py.File("class.mat", "w") as file:
        file.create_dataset("J", data=J3.T).attrs["MATLAB_class"] = np.bytes_("double")
    assert_weights(["early.mat", "other.mat", "class.mat"], J3)
    for kind in ("table", "char", "string", "datetime"):
        with h5py.File("J.mat", "w") as file:
            file.create_dataset("J", data=J3, dtype="u4").attrs["MATLAB_class"] = np.bytes_(kind)
        assert f"is a MATLAB {kind}" in refusal(given("J.mat"))


def test_one_triangle_or_several_seeds_draw_a_warning():
    def said(study):
        return call("run", write(study | {"dynamics": {"cycles": 0}}), "--overwrite").stderr

    np.save("upper.npy", np.asfortranarray(np.triu(noise(30))))
    np.save("lower.npy", 1j * np.tri(30, k=-1))
    np.save("J.npy", noise(30))
    np.save("diagonal.npy", np.eye(30))
    names = ["upper.npy", "lower.npy", "J.npy", "diagonal.npy"]
    paired = [{"learning": {"weights": name}, "seed": k} for k, name in enumerate(names)]
    text = said(SMALL | {"rule": "given", "cases": paired})
    assert "upper.npy: only the upper triangle" in text and "lower.npy: only the lower" in text
    assert text.count("triangle has") == 2 and "each seed" not in text
    seeds = given() | {"seed": [1, 2, 3]}
    assert said(seeds).count("warning: ") == said(seeds).count("each seed draws other") == 1
    assert "each seed" not in said(seeds | {"patterns": {"source": "file", "path": "J.npy"}})


def test_many_files_take_one_line():
    names = [f"{k}.npy" for k in range(50)]
    for k, name in enumerate(names):
        np.save(name, noise(30, k))
    cases = [{"learning": {"weights": name}, "patterns": {"path": name}} for name in names]
    study = {"rule": "given", "patterns": {"source": "file"}, "P": 1, "sigma": 1, "cases": cases}
    said = call("run", write(study | {"dynamics": {"cycles": 0}})).stderr
    assert said.count(": read ") == 2 and said.count("phases from") == 1
    assert "0.npy: read 30 x 30 complex weights (and 49 more like it, up to " in said


def test_saved_weights_give_the_same_R():
    rules = ["pseudoinverse", "hebbian", "storkey", "diederich-opper-1", "diederich-opper-2"]
    study = {"N": 60, "P": 9, "sigma": 1, "trials": 8}
    learned = run(study | {"rule": rules, "save": ["weights"]}, out="learned.h5")
    names = [f"networks/{task['network']}/weights" for task in learned]
    again = run(
        study
        | {"rule": "given"}
        | {"learning": {"weights": "learned.h5", "weights_dataset": names}},
        2,
    )
    assert [task["learning.weights_dataset"] for task in again] == names
    for task, first in zip(again, learned, strict=True):
        model.assert_within_promise(task.rho, first.rho)


def test_a_run_does_not_overwrite_the_result_that_holds_its_weights():
    run(SMALL)
    before = Path("out.h5").read_bytes()
    write(given("out.h5", weights_dataset="networks/0/weights"))
    assert "both the output and learning.weights" in call(*RUN, "--overwrite", expect=2).stderr
    assert Path("out.h5").read_bytes() == before


def test_given_weights_are_diluted_and_then_rounded():
    J = noise(30)
    np.save("J.npy", J)
    (learned,) = run(SMALL | {"learning": {"dilution": 0.4}})
    (task,) = run(given(dilution=0.4, weight_bits=4))
    cut = model.without_diagonal((learned.J != 0) * J / 0.6)
    step = abs(cut.view(float)).max() / 7
    np.testing.assert_allclose(task.J, step * np.round(cut / step), rtol=0, atol=1e-12)


AWKWARD = {
    "asymmetric": lambda _, G: 0.3 * G,
    "perturbed": lambda J, G: J + 0.3 * G,
    "antisymmetric": lambda _, G: 0.15 * (G - G.T).real,
    "one-way": lambda _, G: 2 * np.triu(G, 1),
    "unequal-rows": lambda J, _: np.logspace(-3, 1, len(J))[:, None] * J,
    "strong": lambda J, _: 20 * J,
    "weak": lambda _, G: 1e-42 * G,
    "huge-diagonal": lambda J, _: J + 1e9 * np.eye(len(J)),
    "drift-alone": lambda _, G: np.diag(5j * G[0].real),
    "zero": lambda J, _: 0 * J,
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_the_defaults_stay_accurate_for_any_kind_of_matrix(kind):
    size = {"N": 60, "P": 8, "trials": 4}
    J = AWKWARD[kind](run(SMALL | size)[0].J, noise(60))
    np.save("J.npy", J)
    (task,) = run(given() | size)
    moving = J - np.diag(J.diagonal().real)
    steps = 1500 if np.linalg.norm(moving, 2) > 2 else 300
    final = model.integrate(model.by_product(moving), task.initial, 10, steps)
    model.assert_within_promise(task.rho, model.overlap(final, task.alpha.repeat(4, 0)))


@pytest.mark.parametrize(("ranks", "layout"), [(2, "copied"), (3, "split"), (4, "split")])
def test_teams_read_and_cut_the_same_weights(ranks, layout):
    np.save("rows.npy", noise(300))
    np.save("columns.npy", noise(300, 2).real.copy().T)
    study = given(["rows.npy", "columns.npy"], dilution=[0, 0.5]) | {"N": 300, "dynamics": EXACT}
    team = run(study | {"compute": {"builder": "distributed", "layout": layout}}, ranks)
    for task, alone in zip(team, run(study), strict=True):
        assert task["team_ranks"] == ranks
        np.testing.assert_array_equal(task.J, alone.J)
        assert model.gap(task.final, alone.final) < 1e-10


def test_files_are_swept_beside_a_rule_and_found_from_the_study():
    Path("lab").mkdir()
    for seed in (1, 2):
        np.save(f"lab/{seed}.npy", noise(30, seed))
    study = given(["1.npy", "2.npy"]) | {"rule": ["given", "hebbian"]}
    call("run", write(study, "lab/study.yaml"), "-o", "out.h5")
    tasks = read("out.h5")
    assert [Path(task["learning.weights"]).name for task in tasks] == ["1.npy", "2.npy", ""]
    np.testing.assert_array_equal(tasks[1].J, noise(30, 2))
    unused = call("plan", write(given("absent.npy") | {"rule": "hebbian"}))
    assert "learning.weights has no effect" in unused.stderr


def with_value(value):
    J = noise(30)
    J[3, 4] = value
    return J


@pytest.mark.parametrize(
    ("J", "words"),
    [
        (np.ones((31, 31)), "holds 31 x 31 weights, but the patterns have N = 30"),
        (np.ones((30, 29)), "shape is (30, 29), but weights must be N x N"),
        (np.ones((30, 30, 2)), "shape is (30, 30, 2)"),
        (np.ones(900), "shape is (900)"),
        (np.ones((0, 0)), "shape is (0, 0)"),
        (with_value(np.nan), "row 3, column 4 (counting from 0) is NaN"),
        (
            np.asfortranarray(with_value(complex(0, np.inf))),
            "row 3, column 4 (counting from 0) is inf",
        ),
        (with_value(1e40), "over the limit"),
    ],
)
def test_a_bad_array_is_refused(J, words):
    np.save("J.npy", J)
    message = refusal(given())
    assert "J.npy" in message
    assert words in message


def test_a_bad_file_is_refused_in_the_terms_of_weights():
    np.savez("two.npz", a=noise(30), b=noise(30))
    np.savetxt("tall.txt", np.ones((31, 30)))
    np.savetxt("short.txt", np.ones((29, 30)))
    np.savetxt("nan.txt", with_value(np.nan))
    Path("J.pgm").write_bytes(b"P5 30 30 255 " + bytes(900))
    run(SMALL, out="saved.h5")
    for path, words in {
        "two.npz": "set learning.weights_dataset to one of a, b",
        "saved.h5": "networks/0/weights",
        "tall.txt": "31 rows of 30 values",
        "short.txt": "29 rows of 30 values",
        "nan.txt": "nan.txt:4: column 5",
        "J.pgm": "must be an array or text",
        ".": "not a folder",
        "absent.npy": "No such file",
    }.items():
        assert words in refusal(given(path))
    assert "two.npz" in refusal(given("two.npz"), ranks=2)


def test_a_study_resumes_from_a_moved_file_but_not_from_a_changed_one():
    np.save("J.npy", noise(30))
    run(given())
    np.save("J.npy", with_value(0.1))
    before = Path("out.h5").read_bytes()
    assert "values that learning.weights gives have changed" in call(*RUN, expect=2).stderr
    assert Path("out.h5").read_bytes() == before

    np.savez("moved.npz", J=noise(30), other=noise(30, 2))
    grown = given("moved.npz", weights_dataset=["J", "other"], dilution=[0, 0.3]) | {"trials": 3}
    write(grown)
    call(*RUN)
    assert_identical(read("out.h5"), run(grown, out="fresh.h5"))


def test_shards_merge_once_the_files_are_gone():
    Path("in").mkdir()
    np.save("in/J.npy", noise(30))
    alphabet = {"source": "alphabet", "size": "6x5"}
    study = given("in/J.npy", dilution=[0, 0.2, 0.4]) | {"patterns": alphabet}
    whole = run(study)
    for shard in (0, 1):
        call("run", "study.yaml", "--shard", f"{shard}/2", "-o", f"{shard}.h5")
    shutil.rmtree("in")
    call("merge", "-o", "merged.h5", "0.h5", "1.h5")
    assert_identical(read("merged.h5"), whole)
    assert pick(whole, learning__dilution=0)["N"] == 30


@pytest.mark.parametrize("n", [30, 1500])
def test_plan_takes_weights_that_it_can_time_and_larger_ones(n):
    np.save("J.npy", np.ones((n, n), np.int8))
    planned = call("plan", write(given(dilution=[0, 0.5]) | {"N": n}))
    assert f"read {n} x {n} real weights" in planned.stderr
