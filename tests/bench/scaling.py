"""Time an evaluation and memory against N and P, up to ten times the usual size, and by order."""

from harness import read

from measure import watched


def per_evaluation(study, trials):
    """Seconds, and the run's peak bytes."""
    _, memory = watched(study | {"sigma": 1, "targets": 16, "trials": trials // 16})
    (task,) = read("timed.h5")
    return task["seconds"] / (task["evaluations"] * len(task.rho)), memory


def by_size():
    _, idle = watched({"N": 16, "P": 1, "sigma": 1})
    print("    N     P   ps an evaluation / N min(P, N - P)   bytes / N P, over an idle process")
    for n, trials in ((484, 2048), (4840, 64)):
        for load in (0.125, 0.5, 0.875):
            count = round(load * n)
            study = {"N": n, "P": count, "dynamics": {"cycles": 10 if n < 1000 else 1}}
            seconds, memory = per_evaluation(study, trials)
            each = 1e12 * seconds / (n * min(count, n - count))
            print(f"{n:5} {count:5} {each:20.0f} {(memory - idle) / (n * count):30.0f}")


def by_order():
    """Flops predict the time from that of the plain Hebbian rule, which has no middle step."""
    for n, count in ((100, 48), (484, 200)):
        plain, _ = per_evaluation({"rule": "hebbian", "N": n, "P": count}, 1024)
        flop = plain / (12 * n * count - 6 * count * (count - 1))
        for order, stored in ((2, 2 * n), (4, 2 * n)):
            seconds, _ = per_evaluation({"N": n, "P": stored, "learning": {"order": order}}, 256)
            predicted = flop * (12 * n * stored + 6 * stored**2)
            print(
                f"order {order}, N = {n}, P = {stored}: {seconds / predicted:.2f}x its flops' time"
            )


if __name__ == "__main__":
    by_size()
    by_order()
