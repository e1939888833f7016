import numpy as np
import pytest
from kuramem import crossing

X = np.array([1.0, 2, 4, 5])


def of_fractions(fractions, may_rise=False):
    verdicts = crossing.Verdicts(X, 1, 100, 1)
    for point, fraction in enumerate(fractions):
        if not np.isnan(fraction):
            verdicts.add(point, 0, np.arange(100)[:, None] < round(100 * fraction))
    return crossing.on_grid(verdicts, may_rise)


@pytest.mark.parametrize(
    ("retrieved", "critical", "status"),
    [
        ([1, 0.8, 0.4, 0], 3.5, "found"),
        ([1, 0, 1, 0], 1.5, "found"),
        ([1, 0.5, 0, 0], 2, "found"),
        ([1, 0.5, 0.5, 0], 3, "found"),
        ([0.55, 0.45, 0.55, 0.45], 3, "found"),
        ([0.2, 0.75, 0.25, 0], 3, "found"),
        ([1, 0, np.nan, np.nan], 1.5, "found"),
        ([1, np.nan, 1, 0], np.nan, "unfinished"),
        ([np.nan] * 4, np.nan, "unfinished"),
        ([1, 1, 0.7, 0.5], np.nan, "never falls through 1/2"),
        ([0, 0, 1, 1], np.nan, "never falls through 1/2"),
        ([0.4, 0.1, 0, 0], np.nan, "always below 1/2"),
    ],
)
def test_the_edge_is_the_first_fall_through_a_half(retrieved, critical, status):
    edge = of_fractions(retrieved)
    assert (edge.critical, edge.status) == (pytest.approx(critical, nan_ok=True), status)


def test_a_rise_is_an_edge_where_it_may_be():
    edge = of_fractions([0, 0.4, 0.8, 1], may_rise=True)
    assert edge.critical == pytest.approx(2.5) and edge.around == (4, 2)


def test_a_fall_within_one_step_may_lie_anywhere_in_it():
    assert of_fractions([1, 1, 0, 0]).error == pytest.approx(2 / 12**0.5)


def bisected(values, top=3, steps=10):
    width = top / 2**steps
    return (np.clip(np.floor(np.asarray(values) / width), 0, 2**steps - 1) + 0.5) * width


@pytest.mark.parametrize(
    ("values", "critical", "status", "censored"),
    [
        ([1, 1.2], 1.1, "found", 0),
        ([-1, 1, 1.2, 1.3, 9], 1.2, "found", 0.4),
        ([1, 9], np.nan, "censored at the top of the bracket", 0.5),
        ([-1, -1, 1], np.nan, "censored at the bottom of the bracket", 2 / 3),
    ],
)
def test_a_search_s_edge_is_its_median_unless_that_is_censored(values, critical, status, censored):
    edge, share = crossing.of_search([bisected([values])], 3, 10)
    assert edge.critical == pytest.approx(critical, abs=0.002, nan_ok=True)
    assert (edge.status, share) == (status, pytest.approx(censored))


def test_a_single_trial_has_no_error():
    edge, _ = crossing.of_search([bisected([[1]])], 3, 10)
    assert edge.status == "found" and np.isnan(edge.error)


def synthetic_edge(random, truth, shape, deviations, method):
    """Each trial's own edge is the truth, plus a normal shift for its seed, target and itself."""
    seeds, targets, _ = shape
    by_seed, by_target, by_trial = deviations
    centres = truth + random.normal(0, by_seed, (seeds, 1, 1))
    centres = centres + random.normal(0, by_target, (seeds, targets, 1))
    if method in SEARCHES:
        own = bisected(random.normal(centres, by_trial, shape), 3, SEARCHES[method])
        return crossing.of_search(list(own), 3, SEARCHES[method])[0]
    x = GRIDS[method]
    verdicts = crossing.Verdicts(x, *shape)
    points, seed = np.indices((len(x), seeds))
    own = random.normal(centres, by_trial, (len(x), *shape))
    verdicts.add(points, seed, own > x[:, None, None, None])
    return crossing.on_grid(verdicts)


GRIDS = {"fine grid": np.linspace(0.8, 1.7, 31), "coarse grid": np.linspace(0.5, 2, 7)}
SEARCHES = {"search": 10, "short search": 4}
# Seeds, targets and trials; and the deviation that each adds. No method can see, in one seed,
# a shift that all of its targets share.
DESIGNS = {
    "one seed": ((1, 20, 5), (0, 0.03, 0.05)),
    "one seed and target": ((1, 1, 8), (0.02, 0, 0.05)),
    "three seeds alike": ((3, 10, 5), (0, 0.02, 0.05)),
    "three seeds apart": ((3, 10, 5), (0.04, 0.02, 0.05)),
    "three sharp seeds": ((3, 1, 4), (0.003, 0, 0.005)),
    "many seeds": ((16, 4, 2), (0.04, 0.02, 0.05)),
}


@pytest.mark.parametrize("method", [*GRIDS, *SEARCHES])
@pytest.mark.parametrize("design", DESIGNS)
def test_two_errors_cover_the_true_edge_and_are_not_far_too_wide(design, method):
    random = np.random.default_rng(1)
    truths = random.uniform(1.125, 1.375, 200)
    found = [synthetic_edge(random, truth, *DESIGNS[design], method) for truth in truths]
    misses = np.array([edge.critical for edge in found]) - truths
    errors = np.array([edge.error for edge in found])
    covered, width = np.mean(abs(misses) <= 2 * errors), np.median(errors) / np.std(misses)
    print(f"{design}, {method}: {covered:.0%} covered, error {width:.1f} times the true scatter")
    assert covered >= 0.9  # Three standard errors under 95%.
    assert width < 3


@pytest.mark.parametrize("method", ["search", "fine grid"])
@pytest.mark.parametrize("shape", [(32, 1, 1), (32, 4, 1)])
def test_the_error_of_like_studies_is_steady_and_is_their_scatter(shape, method):
    random = np.random.default_rng(2)
    found = [synthetic_edge(random, 1.25, shape, (0.03, 0.02, 0.08), method) for _ in range(200)]
    errors, scatter = np.array([edge.error for edge in found]), np.std([e.critical for e in found])
    print(
        f"errors vary by {errors.std() / errors.mean():.0%}, and are {errors.mean() / scatter:.2f}"
    )
    assert errors.std() < 0.25 * errors.mean()
    assert 0.85 < errors.mean() / scatter < 1.4


def test_unequal_seeds_give_an_error_that_covers_the_edge():
    random, x, covered = np.random.default_rng(3), GRIDS["coarse grid"], []
    for truth in random.uniform(1.125, 1.375, 200):
        counts = np.where(abs(x - truth) < 0.125, 300, 8)
        verdicts = crossing.Verdicts(x, 300, 4, 1)
        own = random.normal(truth + random.normal(0, 0.1, (300, 1, 1)), 0.2, (300, 4, 1))
        for point, count in enumerate(counts):
            verdicts.add(point, np.arange(count), own[:count] > x[point])
        edge = crossing.on_grid(verdicts)
        covered.append(abs(edge.critical - truth) <= 2 * edge.error)
    assert np.mean(covered) >= 0.9
