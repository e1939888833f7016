#!/usr/bin/env bash
# Installs what is missing, builds, runs a study on all the cores of this machine, and plots it.
#
#     jobs/local.sh [STUDY.yaml] [options of kuramem run]
#
# The default study is input/quickstart.yaml. KURAMEM_RANKS sets another count of ranks.
# In the conda environment of jobs/environment.yml it installs nothing, and needs no root.
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/lib.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "${BASH_SOURCE[0]}"
  exit 0
fi
if [[ $# == 0 || $1 == -* ]]; then set -- "$root/input/quickstart.yaml" "$@"; fi

if [[ $root == */share/kuramem ]]; then # An installed copy has nothing to build.
  programs=${root%/share/kuramem}/bin
else
  install_packages "${run_packages[@]}"
  configure "$build_dir"
  build "$build_dir" --target kuramem
  programs=$build_dir/bin
fi

"$programs/kuramem" run --ranks "${KURAMEM_RANKS:-$(core_count)}" "$@"

read -r _ _ _ output < <("$programs/kuramem" progress "$@")
[[ $output != -* ]] || output=./$output
"$programs/kuramem-plot" "$output" || say "No figures were drawn, but $output is complete"
