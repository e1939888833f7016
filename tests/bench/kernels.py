"""Every kernel that this CPU can run, by the flops of its live trials, and what `auto` takes."""

from harness import call, export, read, write

from measure import evaluation_flops, peak_flops

SHAPES = [(42, 10), (484, 26), (484, 121), (484, 242), (1764, 26), (4096, 1024)]


def rate(kernel, n, count, levels=8, env=None):
    """GFLOP/s, and the kernel that ran; None if it cannot."""
    trials = int(max(6, min(500, 4e6 / (n * count))))
    study = {"N": n, "P": count, "sigma": 1.25, "targets": 10, "trials": trials}
    study |= {"compute": {"kernel": kernel}, "patterns": {"levels": levels}}
    if call("run", write(study), "-o", "k.h5", "--overwrite", expect=None, env=env).returncode:
        return None
    (task,) = read("k.h5")
    flops = task["evaluations"] * len(task.rho) * evaluation_flops(task, levels == 2)
    return flops / task["seconds"] / 1e9, export("k.h5")[0]["kernel"]


def show(label, kernel, **options):
    rates = [rate(kernel, *shape, **options) for shape in SHAPES]
    if rates[0]:
        peak = "" if kernel == "blas" else f"{peak_flops(rates[0][1]) / 1e9:8.0f}"
        print(f"{label:16}" + "".join(f"{found[0]:11.1f}" for found in rates) + peak)


if __name__ == "__main__":
    print("GFLOP/s at N, P " + "".join(f"{f'{n}, {p}':>11}" for n, p in SHAPES) + "    peak")
    for name in ("avx512", "avx2", "generic", "blas"):
        show(name, name)
    show("auto, real", "auto", levels=2)
    for label, core in (("blas, AVX only", "Sandybridge"), ("blas, SSE only", "Nehalem")):
        show(label, "blas", env={"OPENBLAS_CORETYPE": core})
