"""Trials by Diffrax, in the virtual environment that has it, on one core.

    diffrax_solve.py PROBLEM.npz ANSWER.npz SOLVER TOLERANCE BATCH

The answer has the cues' final phases, and the seconds for each with compiling left out."""

import os
import sys
import time
import warnings

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # Before JAX sizes its pool of threads.

import diffrax  # noqa: E402
import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import numpy as np  # noqa: E402


def velocity(_, phases, factors):
    cos, sin = jnp.cos(phases), jnp.sin(phases)
    field = jax.lax.complex(cos, -sin)
    for factor in factors:
        field = field @ factor
    return -(cos * field.imag + sin * field.real)


def main(problem_path, answer_path, solver, tolerance, batch):
    problem = dict(np.load(problem_path))
    cues, duration = problem.pop("cues"), float(problem.pop("duration"))
    factors = [jnp.asarray(problem[name]) for name in sorted(problem)]

    def solve(cue, factors):
        return diffrax.diffeqsolve(
            diffrax.ODETerm(velocity),
            getattr(diffrax, solver)(),
            0.0,
            duration,
            1.0,
            cue,
            args=factors,
            stepsize_controller=diffrax.PIDController(rtol=0.0, atol=float(tolerance)),
        ).ys[0]

    solve_batch = jax.jit(jax.vmap(solve, in_axes=(0, None)))
    size = int(batch)
    batches = np.resize(cues.astype(np.float32), (-(-len(cues) // size), size, cues.shape[1]))
    solve_batch(batches[0], factors).block_until_ready()
    began = time.perf_counter()
    final = np.vstack([solve_batch(part, factors) for part in batches])
    seconds = (time.perf_counter() - began) / len(final)
    np.savez(answer_path, final=final[: len(cues)], seconds=seconds)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Complex dtype")  # Only J is, and every answer is checked.
    main(*sys.argv[1:])
