"""An edge list is read in one way, and refused if it could mean two things."""

import h5py
import numpy as np
import pandas as pd
import pytest
from harness import call, read, refusal, write

STUDY = {"P": 1, "sigma": 0.1, "trials": 1, "dynamics.cycles": 0, "save": "weights"}
PATH = {(0, 1): 0.5, (1, 2): -1.125, (2, 3): 2}
WEIGHTLESS = dict.fromkeys(PATH, 1)


def file_of(text, name):
    """Returns the name of a new file with the text, in which / separates lines."""
    return write(text.replace("/", "\n") + "\n", name)


def graph(text, N=4):
    return STUDY | {"N": N, "graph": {"kind": "file", "path": file_of(text, "links.txt")}}


def weights(text, N=4):
    return STUDY | {"N": N, "rule": "given", "learning": {"weights": file_of(text, "J.txt")}}


def outcome(study):
    """Returns the study's only task, and the warnings that name one of its text files."""
    said = call("run", write(study), "-o", "out.h5", "--overwrite").stderr.splitlines()
    (task,) = read("out.h5")
    return task, [s for s in said if "warning" in s and ".txt" in s and "one way" not in s]


def links_of(task):
    return set(zip(*np.triu(task.links, 1).nonzero(), strict=True))


def entries_of(task):
    return {place: weight for place, weight in np.ndenumerate(task.J) if weight}


@pytest.mark.parametrize(
    "text",
    [
        "source,target/Bus 1,Bus 2/Bus 2,Bus 3/Bus 3,Bus 4",
        "a, b/b, c/c, d",
        "Bus 1\tBus 2\t5/Bus 2\tBus 3\t5/Bus 3\tBus 4\t5",
        "Doe, A;Doe, B/Doe, B;Doe, C/Doe, C;Doe, D",
        '"Doe, A" "Doe, B"/"Doe, B" "Doe, C"/"Doe, C" "Doe, D"',
        "0 1/1\t2/2\t\t3",
        "id,source,target/0,2,3/1,0,1/2,1,2",
        "when,from,to/2020-01-01 10:00,0,1/2020-01-01 11:00,1,2/2020-01-01 12:00,2,3",
        "# id source target/0 2 3/1 0 1/2 1 2",
        "Target,Type,Source/1,Undirected,0/2,Undirected,1/3,Undirected,2",
        "Source,Destination/a,b/b,c/c,d",
        "My network,/sep=,/from,to/a,b/b,c/c,d",
        "sep=;/a;b/b;c/c;d",
        "Nan Ann/Ann None/None Inf",
        "0 1 1.125/1 2 0.5/2 3 2.250/0 3 0",
        "source,target,time,weight/0,1,0,1/1,2,0,1/2,3,0,1/0,3,9,0",
        "0 1 {}/1 2 {'coupling': 2}/2 3 {'weight': np.float64(2.0)}/0 3 {'weight': 0.0}",
        "0 1 1700000000000/1 2 1700000000001/2 3 1700000000002",
        "# 4 3/1 2 1/2 3 -1/3 4 1",
    ],
)
def test_a_path_is_read_as_a_graph(text):
    task, warnings = outcome(graph(text))
    assert links_of(task) == set(PATH) and not warnings


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("0 1 0.5/1 2 -1.125/2 3 2", PATH),
        ("0;1;0,5/1;2;-1,125/2;3;2", PATH),
        ("a b 0,5/b c -1,125/c d 2", PATH),
        ("a b\t0.5/b c\t-1.125/c d\t2", PATH),
        ("0 1 {'weight': 0.5, 'x': 1}/1 2 {'x': 1, 'weight': -1.125}/2 3 {'weight': 2}", PATH),
        ("weight,id,row,col/0.5,0,0,1/-1.125,1,1,2/2,2,2,3/0,3,3,0", PATH),
        (",post,pre,J/0,0,1,0.5/1,1,2,-1.125/2,2,3,2", PATH),
        ("Weights of my path/1 2 0.5/2 3 -1.125/3 4 2", PATH),
        ("id,target,source/7,0,1/8,1,2/9,2,3", WEIGHTLESS),
        ("0 1 {}/1 2 {'color': 'red'}/2 3 {}", WEIGHTLESS),
    ],
)
def test_a_path_is_read_as_weights(text, wanted):
    task, warnings = outcome(weights(text))
    assert entries_of(task) == wanted and not warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be", "utf-32"])
def test_names_beyond_the_basic_plane_stay_apart(encoding):
    study = graph("")
    alpha, beta = "\U0001d6fc", "\U0001d6fd"
    write(f"source,target\n{alpha},{beta}\n{beta},é\né,€\n".encode(encoding), "links.txt")
    assert links_of(outcome(study)[0]) == set(PATH)


def test_a_header_alone_is_a_graph_without_links():
    assert links_of(outcome(graph("source,target"))[0]) == set()


def test_a_zero_is_no_link_but_shows_where_the_count_starts():
    np.save("links.npy", [[1, 2, 1], [2, 3, 1], [3, 4, 0], [1, 3, 0]])
    study = graph("1 2 1/2 3 1/3 4 0/1 3 0")
    study["graph"]["path"] = ["links.txt", "links.npy"]
    assert links_of(outcome(study)[0]) == {(0, 1), (1, 2)}


@pytest.mark.parametrize(("first", "second"), [("source", "target"), ("pre", "post")])
def test_a_header_that_reads_against_the_direction_of_weights_is_warned_of(first, second):
    text = f"{first},{second},weight/0,1,0.5/1,2,-1.125/2,3,2"
    task, (warning,) = outcome(weights(text))
    assert entries_of(task) == PATH and f"'{second}' drives '{first}'" in warning
    assert not outcome(graph(text))[1]


@pytest.mark.parametrize(
    ("text", "N", "links", "words"),
    [
        ("source,target,time/0,1,0/1,2,0/2,3,5", 4, set(PATH), "'0' is not taken for a weight"),
        ("a b kin/b c kin/c d kin", 4, set(PATH), "'kin' is not taken for a weight"),
        ("7 8/8 9/9 x", 4, set(PATH), "numbers are taken for names"),
        ("0 1 1/1 2 1/2 0 1", 3, {(0, 1), (0, 2), (1, 2)}, "each row could be a link"),
    ],
)
def test_a_reading_that_may_surprise_is_warned_of_once(text, N, links, words):
    task, (warning,) = outcome(graph(text, N))
    assert links_of(task) == links and words in warning


@pytest.mark.parametrize(
    ("text", "N", "wanted"),
    [
        ("0 1/2 0", 2, {(0, 1): 1, (1, 0): 2}),
        ("0 1 2/1 0 0/2 1 0", 3, {(0, 1): 1, (0, 2): 2, (1, 0): 1, (2, 0): 2, (2, 1): 1}),
        ("pre,post/0,0.5/1,0", 2, {(0, 1): 0.5, (1, 0): 1}),
        (",source,target/source,0,1/target,2,0", 2, {(0, 1): 1, (1, 0): 2}),
        ("a b label/0,5 0 a/0,5 2 b", 2, {(0, 0): 0.5, (1, 0): 0.5, (1, 1): 2}),
        ("row,col,w/0,1,5/1,2,6/2,0,7", 3, {(0, 1): 5, (1, 2): 6, (2, 0): 7}),
        ("0 1 5/1 2 6", 3, {(0, 1): 5, (1, 2): 6}),
    ],
)
def test_small_matrices_and_edge_lists_are_told_apart(text, N, wanted):
    task, warnings = outcome(weights(text, N))
    assert entries_of(task) == wanted and not warnings


@pytest.mark.parametrize("text", ["a b/c d/e f", "n4 n5/n0 n1/n1 n2", "a b 1/c d 1/d e 1"])
def test_a_lone_first_link_that_is_unlike_a_header_is_kept(text):
    links = links_of(outcome(graph(text, 6))[0])
    assert len(links) == 3 and {(0, 1), (2, 3)} < links


@pytest.mark.parametrize(
    ("kind", "text", "N", "words"),
    [
        (graph, "5 3/1 2 1/2 3 -1/3 4 1", 5, "may be the graph's size"),
        (graph, "5 3/1 2/2 3/3 4", 5, "may be the graph's size"),
        (graph, "4 3/1 2 1/2 3 1/3 4 1", 9, "may be the graph's size"),
        (weights, "5 5 3/1 2 1/2 3 -1/3 4 1", 5, "may be the graph's size"),
        (graph, "Caller,Callee/a,b/b,c/c,d", 6, "may be a header or a link"),
        (graph, "Caller,Callee/a,b/b,c/c,d", 4, "If 'Caller' is in a title or a header"),
        (graph, "My network/source target/a b/b c", 9, "a header comes after other rows"),
        (graph, "a/a,b/b,c/c,d", 4, "may be a title or a broken link"),
        (graph, "a,b,1,2020/b,c,1,2021/c,d,1,2022", 4, "too many columns"),
        (graph, "1 2 1 77/2 3 1 78/3 4 1 79", 4, "name its columns in a header"),
        (graph, "id,u,v/0,2,3/1,0,1/2,1,2", 4, "which columns are the ends"),
        (graph, '"from" "to"/"1" 2 3/"2" 1 2/"3" 3 4', 4, "may be an index"),
        (graph, "(0, 0) (0, 1)/(0, 1) (1, 1)", 4, "cut at a separator"),
        (graph, "0 1/1 NaN/2 3", 4, "expected two oscillators"),
        (weights, "source,target", 4, "no row of two oscillators"),
        (weights, "0 1 {'coupling': -0.5}", 4, "no attribute is named 'weight'"),
        (weights, "0 1 {'weight': np.float64(0.5)}", 4, "float()"),
        (weights, "source,target,x,y/0,1,5,6/2,3,5,6", 4, "which column has the weights"),
        (weights, "source,target,id/0,1,5/2,3,6", 4, "which column has the weights"),
        (weights, "0 1 0.5/1 2 0.5/2 3", 4, "some rows have no weight"),
        (weights, "0 1 0.5/1 2 NaN/2 3 1", 4, "not a finite number"),
        (weights, "0;1;1,125/1;2;3/2;3;4", 4, "separator of thousands"),
        (weights, "0 1 0/1 0 1/0 1 0", 4, "3 x 3 weights"),
    ],
)
def test_what_could_mean_two_things_is_refused_with_its_cause(kind, text, N, words):
    assert words in refusal(kind(text, N))


def chain(names):
    return "/".join(f"{a},{b},1" for a, b in zip(names, names[1:], strict=False))


def labelled(names):
    return pd.DataFrame(np.ones((4, 4)), list(names), list(names)).to_csv().replace("\n", "/")


def patterns(text, **keys):
    return {"patterns": {"source": "file", "path": file_of(text, "patterns.txt"), **keys}}


def hdf5_weights(names):
    with h5py.File("J.h5", "w") as file:
        file["J"] = np.ones((4, 4))
        file["names"] = np.array(list(names), "S")
        file["names"].make_scale()
        for axis in file["J"].dims:
            axis.attach_scale(file["names"])
    return STUDY | {"N": 4, "rule": "given", "learning": {"weights": "J.h5"}}


NAMED = {
    "graph list": lambda names: graph(chain(names)),
    "graph matrix": lambda names: graph(labelled(names)),
    "weights list": lambda names: weights(chain(names)),
    "weights matrix": lambda names: weights(labelled(names)),
    "weights rows": lambda names: weights("/".join(f"{name},1,1,1,1" for name in names)),
    "weights hdf5": hdf5_weights,
    "patterns header": lambda names: patterns(",".join(names) + "/0,1,1,0"),
    "patterns rows": lambda names: patterns(
        "/".join(f"{name},{k % 2},1" for k, name in enumerate(names)), axis="last"
    ),
}
PAIRS = [(a, b) for a in NAMED for b in NAMED if a.split()[0] < b.split()[0]]


@pytest.mark.parametrize(("one", "other"), PAIRS)
def test_files_with_the_same_names_must_have_them_in_one_order(one, other):
    assert "matched by position" in refusal(NAMED[one]("abcd") | NAMED[other]("acbd"))
    said = call("plan", write(NAMED[one]("acbd") | NAMED[other]("acbd"))).stderr
    assert "matched by position" not in said


def test_rows_of_zero_set_the_order_of_names():
    header = NAMED["patterns header"]("ABCD")
    assert "'b' is oscillator 0 in" in refusal(graph("b,d/d,a") | header)
    task, warnings = outcome(graph("a,a,0/b,b,0/c,c,0/d,d,0/b,d/d,a") | header)
    assert links_of(task) == {(1, 3), (0, 3)} and not warnings


def test_files_that_share_some_names_get_one_warning_and_mere_numbering_none():
    study = graph(chain("bacx")) | NAMED["patterns header"]("abcd") | {"sigma": [0.1, 0.2]}
    assert call("plan", write(study)).stderr.count("matched by position") == 1
    study = weights(labelled("1234")) | patterns(",0,1,2,3/0,0.5,1,1,0")
    assert "matched by position" not in call("plan", write(study)).stderr
