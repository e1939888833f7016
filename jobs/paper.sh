#!/usr/bin/env bash
# Runs every experiment of the paper on this machine, and draws the figures.
#
#     jobs/paper.sh [--quick] [options of kuramem run]
#
# --quick takes fewer trials, into files of its own. Run it again after a stop to go on.
set -euo pipefail
# shellcheck source=jobs/lib.sh
source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/lib.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "${BASH_SOURCE[0]}"
  exit 0
fi
quick=false
if [[ ${1:-} == --quick ]]; then
  quick=true
  shift
fi

for study in "$root"/input/paper/*.yaml; do
  fewer=()
  if $quick; then
    fewer=(--set trials=4 --set targets=26 --set "name=$(basename "$study" .yaml)-quick")
  fi
  "$root/jobs/local.sh" "$study" "${fewer[@]}" "$@"
done
say "The paper took $((SECONDS / 60)) min $((SECONDS % 60)) s"
