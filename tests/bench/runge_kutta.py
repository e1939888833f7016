"""Runge-Kutta methods in the form that a lane can run, and the search for good ones.

A method is an array with a row (from_a, to_a, to_a0, to_b) for each stage, as in schemes.c. Leading
axes hold several methods at once, which is how derivatives are taken."""

import math
from collections import Counter
from functools import cache

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import least_squares, linprog, nnls

DAMPING = 0.6


def unpack(free):
    """The first stage is a = h to_a f0 alone, and nothing reads the last stage's b."""
    zero = np.zeros((*free.shape[:-1], 1), free.dtype)
    flat = np.concatenate([zero, free[..., :1], zero, zero, free[..., 1:], zero], -1)
    return flat.reshape(*free.shape[:-1], -1, 4)


def increments(method, slope, axes):
    """Yields a after each stage. `slope(j, a)` is h f(y + a), and has `axes` axes of its own."""
    a = b = 0
    for j in range(method.shape[-2]):
        from_a, to_a, to_a0, to_b = np.moveaxis(method[..., j, :], -1, 0)[(..., *[None] * axes)]
        f = slope(j, a)
        if j == 0:
            f0 = f
        a, b = b + from_a * (a - b) + to_a * f + to_a0 * f0, b + to_b * f
        yield a


@cache
def trees(order):
    """Rooted trees, each a sorted tuple of its branches."""
    if order == 1:
        return [()]
    grown = {
        tuple(sorted((*trunk, branch)))
        for size in range(1, order)
        for branch in trees(size)
        for trunk in trees(order - size)
    }
    return sorted(grown)


@cache
def size_density_symmetry(tree):
    size, density, symmetry = 1, 1, 1
    for branch, count in Counter(tree).items():
        its = size_density_symmetry(branch)
        size += count * its[0]
        density *= its[1] ** count
        symmetry *= its[2] ** count * math.factorial(count)
    return size, size * density, symmetry


def error_terms(method, *orders):
    """Butcher's coefficients of the local error, which are zero up to the method's order."""
    units = np.eye(method.shape[-2])
    *rows, weights = increments(method, lambda j, _: units[j], 1)
    tableau = np.stack([0 * weights, *rows], -2)

    @cache
    def at_stages(tree):
        factors = ((tableau * at_stages(branch)[..., None, :]).sum(-1) for branch in tree)
        return math.prod(factors, start=np.ones_like(weights))

    def term(tree):
        _, density, symmetry = size_density_symmetry(tree)
        return ((weights * at_stages(tree)).sum(-1) - 1 / density) / symmetry

    return np.stack([term(tree) for order in orders for tree in trees(order)], -1)


def amplification(method, z):
    """What a step of 1 does to y' = zy."""
    *_, a = increments(method, lambda _, a: z * (1 + a), 1)
    return 1 + a


def linearised(function, free, nudge=1e-8):
    """A function of methods at `free`, and its derivative there."""
    values = function(unpack(free + nudge * np.eye(len(free) + 1, len(free))))
    return values[-1], (values[:-1] - values[-1]).T / nudge


def bounded_least_squares(matrix, target, rows, limits):
    """The x with rows x <= limits that minimises |matrix x - target|, after Lawson and Hanson."""
    q, r = np.linalg.qr(matrix)
    unbounded, inverse = np.linalg.solve(r, q.T @ target), np.linalg.inv(r)
    dual = np.vstack([-(rows @ inverse).T, rows @ unbounded - limits])
    last = np.eye(len(dual))[-1]
    miss = dual @ nnls(dual, last, maxiter=10000)[0] - last
    return unbounded - inverse @ miss[:-1] / miss[-1]


class Family:
    """The methods of these stages and order that damp y' = zy to at most max(DAMPING, exp(z/2)),
    for z down to -stability_limit. That bound is linear in the amplifications at a few nodes."""

    def __init__(self, stages, order, stability_limit):
        self.stages, self.order = stages, order
        nodes = -stability_limit * np.sin(np.linspace(0.6, np.pi / 2, stages - order))
        z = -stability_limit * np.sin(np.linspace(0.05, np.pi / 2, 400))

        def taylor(x):
            return sum(x**k / math.factorial(k) for k in range(order + 1))

        def beyond(x):
            return (x[:, None] / stability_limit) ** np.arange(order + 1, stages + 1)

        spread = beyond(z) @ np.linalg.inv(beyond(nodes))
        offset, bound = taylor(z) - spread @ taylor(nodes), np.maximum(DAMPING, np.exp(z / 2))
        self.nodes, self.rows = nodes, np.vstack([spread, -spread])
        self.limits = np.concatenate([bound - offset, bound + offset])

    def traits(self, method):
        """The error terms that must vanish, then the amplifications at the nodes."""
        terms = error_terms(method, *range(1, self.order + 1))
        return np.concatenate([1000 * terms, amplification(method, self.nodes)], -1)

    def snap(self, free, amplifications):
        """A nearby member with these amplifications by Newton's method, or None."""
        for _ in range(8):
            miss, slopes = linearised(self.traits, free)
            miss[-len(self.nodes) :] -= amplifications
            if abs(miss).max() < 1e-10:
                return free - np.linalg.pinv(slopes) @ miss
            if abs(miss).max() > 1e4:
                break
            free = free - np.linalg.pinv(slopes) @ miss
        return None

    def member(self, rng):
        """Any member, or None."""
        slack = np.ones((len(self.rows), 1))
        goal = -np.eye(len(self.nodes) + 1)[-1]
        widest = linprog(goal, np.hstack([self.rows, slack]), self.limits, bounds=(None, None))
        inner = widest.x[:-1]

        def miss(method):
            traits = self.traits(method)
            traits[..., -len(inner) :] -= inner
            return np.arcsinh(traits / 30)

        start = rng.uniform(0, 1 / self.stages, 4 * self.stages - 4)
        near = least_squares(
            lambda x: miss(unpack(x)), start, lambda x: linearised(miss, x)[1], max_nfev=200
        )
        return self.snap(near.x, inner)

    def improve(self, free, errors, rounds):
        """Levenberg-Marquardt on `errors` within the family. Returns their norm, and the member."""
        caution, count = 1.0, len(self.nodes)
        for _ in range(rounds):
            values, slopes = linearised(errors, free)
            traits, trait_slopes = linearised(self.traits, free)
            size, ways = np.linalg.norm(values), null_space(trait_slopes[:-count])
            q, r = np.linalg.qr(slopes @ ways / size)
            target = np.concatenate([-q.T @ values / size, np.zeros(len(r))])
            effects, room = trait_slopes[-count:] @ ways, self.limits - self.rows @ traits[-count:]
            while caution < 1e4:
                matrix = np.vstack([r, caution * np.eye(len(r))])
                step = bounded_least_squares(matrix, target, self.rows @ effects, room)
                tried = self.snap(free + ways @ step, traits[-count:] + effects @ step)
                if tried is not None and np.linalg.norm(errors(unpack(tried))) < size:
                    free, caution = tried, caution / 2
                    break
                caution *= 2
            else:
                break
        return np.linalg.norm(errors(unpack(free))), free
