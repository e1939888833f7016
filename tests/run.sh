#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them all.
#
#     tests/run.sh [ctest options]        such as -L quick, or -R dynamics
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../jobs/lib.sh"

# The tests start SLURM's daemons themselves, so Debian must not: neither now, nor at the next boot.
# Only root can run those tests, and a machine that has a SLURM of its own is left alone.
install_slurm() (
  [[ $EUID == 0 && ! $environment ]] || return 0
  if command -v sbatch >/dev/null || ! command -v apt-get >/dev/null; then return 0; fi
  local service services=(slurmctld slurmd) policy=/usr/sbin/policy-rc.d
  [[ -e /etc/init.d/munge ]] || services+=(munge)
  if [[ ! -e $policy ]]; then
    trap 'rm -f "$policy"' EXIT
    install -m 755 <(printf '#!/bin/sh\nexit 101\n') "$policy"
  fi
  install_packages slurmctld slurmd slurm-client
  for service in "${services[@]}"; do
    systemctl disable "$service" &>/dev/null || update-rc.d "$service" disable &>/dev/null || true
  done
)

install_packages "${run_packages[@]}" "${test_packages[@]}"
install_slurm
configure "$build_dir" -DKURAMEM_TESTS=ON
build "$build_dir"
# More tests than cores, since many mostly wait for SLURM or mpirun.
exec ctest --test-dir "$build_dir" --output-on-failure --no-tests=error \
  --parallel "$(($(thread_count) + 2))" "$@"
