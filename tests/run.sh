#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them all.
#
#     tests/run.sh [ctest options]        such as -L quick, or -R dynamics
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../jobs/lib.sh"

# install_daemons 'SERVICE...' PACKAGE... installs daemons that the tests start themselves, so Debian
# must not: neither now, nor at the next boot. Only root can run those tests.
install_daemons() (
  [[ $EUID == 0 && ! $environment ]] && command -v apt-get >/dev/null || return 0
  local service new=() policy=/usr/sbin/policy-rc.d
  for service in $1; do
    [[ -e /etc/init.d/$service || -e /lib/systemd/system/$service.service ]] || new+=("$service")
  done
  if [[ ! -e $policy ]]; then
    trap 'rm -f "$policy"' EXIT
    install -m 755 <(printf '#!/bin/sh\nexit 101\n') "$policy"
  fi
  install_packages "${@:2}"
  for service in "${new[@]}"; do
    systemctl disable "$service" &>/dev/null || update-rc.d "$service" disable &>/dev/null || true
  done
)

install_packages "${run_packages[@]}" "${test_packages[@]}"
# A machine that has a SLURM or a GlusterFS of its own is left alone.
command -v sbatch >/dev/null || install_daemons 'slurmctld slurmd munge' slurmctld slurmd slurm-client
command -v glusterd >/dev/null ||
  install_daemons 'glusterd glustereventsd rpcbind' glusterfs-server fuse3
configure "$build_dir" -DKURAMEM_TESTS=ON
build "$build_dir"
# More tests than cores, since many mostly wait for SLURM or mpirun.
exec ctest --test-dir "$build_dir" --output-on-failure --no-tests=error \
  --parallel "$(($(thread_count) + 2))" "$@"
