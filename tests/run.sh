#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them all.
#
#     tests/run.sh [ctest options]        such as -L unit, or -R dynamics
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../jobs/lib.sh"

install_packages "${run_packages[@]}" "${test_packages[@]}"
configure "$build_dir" -DKURAMEM_TESTS=ON
build "$build_dir"
exec ctest --test-dir "$build_dir" --output-on-failure --no-tests=error \
  --parallel "$(thread_count)" "$@"
