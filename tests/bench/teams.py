"""Split networks, a slow file system and `plan`, measured; and a thousand ranks, simulated."""

import json
import statistics
from functools import partial

import yaml
from harness import PROJECT, call, read, write
from studies import faults

from measure import median_ratio, timed

FEW = {"N": 12288, "P": 768, "sigma": 2.2, "targets": 8, "trials": 1, "dynamics": {"cycles": 100}}
FULL = {"N": 4096, "P": 1024, "sigma": 1, "targets": 256, "trials": 1}
LONE = {"sigma": 1, "targets": 1, "trials": 1}
CURVES = {
    "C": {"from": 0.125, "to": 1, "step": 0.125},
    "sigma": {"from": 0.25, "to": 2.5, "step": 0.125},
}


def shipped(name):
    return yaml.safe_load((PROJECT / "input" / f"{name}.yaml").read_text())


def plan(study, *options):
    return json.loads(call("plan", write(study), "--json", *options).stdout)


def once(study, ranks=1, env=None):
    return partial(timed, study, ranks, 1, env)


def trial_seconds(layout):
    timed(FULL | {"compute": {"builder": "distributed", "layout": layout}}, 2, 1)
    return read("timed.h5")[0]["seconds"]


def measured():
    print("8 trials on N = 12288, two ranks against one:", median_ratio(once(FEW), once(FEW, 2), 3))
    copied, split = (partial(trial_seconds, layout) for layout in ("copied", "split"))
    print("split against copied, with full lanes:", median_ratio(copied, split))
    quick = shipped("quickstart")
    slow = once(quick, 2, faults(write_delay=20))
    print("quickstart with 20 ms a write, over without:", median_ratio(slow, once(quick, 2)))


def planned():
    studies = {
        "quickstart": shipped("quickstart"),
        "a lone trial, N = 300": LONE
        | {"N": 300, "P": 30, "dynamics": {"integrator": "rk4", "cycles": 50}},
        "a lone trial, N = 8192": LONE
        | {"N": 8192, "P": 512, "dynamics": {"integrator": "rk4", "cycles": 0.05}},
        "256 trials, N = 4096": FULL,
    }
    for name, study in studies.items():
        for ranks in (1, 2):
            expected = plan(study, "--ranks", ranks)["wall_seconds"]
            real = statistics.median(timed(study, ranks, 1) for _ in range(3))
            print(f"{name}, {ranks} ranks: plan {expected:.1f} s, real {real:.1f} s")


def simulated():
    seeds = {"from": 1, "to": 1000}
    studies = {
        "finite-size": shipped("finite-size"),
        "1,000 seeds": FULL | {"targets": 200, "seed": seeds},
        "N = 48,400": CURVES | {"N": 48400, "targets": 16, "trials": 1},
        "N = 262,144": {"N": 262144, "C": 0.25, "sigma": 1, "targets": 32, "trials": 1},
    }
    for name, study in studies.items():
        found = plan(study, "--ranks", 1024, "--nodes", 16, "--memory", 128)
        sizes = [team["ranks"] for team in found["teams"] if team["networks"]]
        print(
            f"simulated, {name}: {found['wall_seconds']:.0f} s, {found['efficiency']:.0%},"
            f" {found['node_bytes'] / 2**30:.0f} GiB a node, teams of {min(sizes)} to {max(sizes)}"
        )


if __name__ == "__main__":
    measured()
    planned()
    simulated()
