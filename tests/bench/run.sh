#!/usr/bin/env bash
# Runs benchmarks on this machine, which should be idle and have two cores.
#
#     tests/bench/run.sh [NAME...]        speed kernels scaling building tasks teams surrogate limit
#                                         temperature accuracy functions graphs measures
#                                         integers searches sampling capacity equations simulation
#                                         harmonics curve
#     tests/bench/run.sh against_diffrax  installs Diffrax and JAX in the build folder, and compares
#     tests/bench/run.sh pictures         runs the shipped studies, and draws the manual's pictures
#     tests/bench/run.sh schemes          derives the integrator's methods again
#     tests/bench/run.sh noisy_scheme     likewise the one for a temperature
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../../jobs/lib.sh"

install_packages "${run_packages[@]}" "${test_packages[@]}"
configure "$build_dir" -DKURAMEM_TESTS=ON
build "$build_dir"

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1
export OMPI_MCA_btl=self,vader OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=1
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE # The baselines get OpenBLAS's best kernel.
export KURAMEM=$build_dir/bin/kuramem BENCH_PROGRAMS=$build_dir/tests/bench
export PYTHONPATH=$root/tests/e2e:$root/postprocess

python=$(cached "$build_dir" KURAMEM_PYTHON)

# JAX needs a newer NumPy than the system's packages may be built for, so it lives apart.
if [[ " $* " == *" against_diffrax "* ]]; then
  export BENCH_DIFFRAX_PYTHON=$build_dir/diffrax-venv/bin/python
  "$python" -m venv "$build_dir/diffrax-venv"
  quietly "$BENCH_DIFFRAX_PYTHON" -m pip install -r "$root/tests/bench/diffrax_requirements.txt"
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
sed -n 's/^model name[[:space:]]*: //p;T;q' /proc/cpuinfo
(($#)) || set -- speed kernels scaling building tasks teams surrogate limit temperature accuracy \
  functions graphs measures integers searches sampling capacity equations simulation harmonics curve
for name; do
  say "$name"
  (cd "$scratch" && "$python" -u "$root/tests/bench/$name.py")
done
