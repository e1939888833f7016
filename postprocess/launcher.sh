#!/usr/bin/env bash
# Runs kuramem-plot with the first Python that has what it needs, or with KURAMEM_PYTHON.
# It stands in PREFIX/bin and the package in PREFIX/share/kuramem/python, in a build folder too.
set -euo pipefail

fail() {
  printf 'kuramem-plot: error: %s\n' "$*" >&2
  exit 1
}

library=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/../share/kuramem/python
[[ -f $library/kuramem/__init__.py ]] || fail "the Python package is missing from $library"

# The package takes the current folder's place on the path, so no file there can shadow a module.
prelude='import sys; sys.path = [sys.argv.pop(1), *filter(None, sys.path)]'
probe='sys.version_info < (3, 10) and sys.exit("too old"); import h5py, matplotlib, pandas, yaml'
program='from kuramem.plot.cli import main; sys.exit(main())'

# Figures go to files. A notebook's backend may not exist here, and would fail the import.
export MPLBACKEND=agg

if [[ -n ${KURAMEM_PYTHON:-} ]]; then
  pythons=("$KURAMEM_PYTHON")
else
  # The first on PATH may be pyenv's or conda's, which do not see the system's packages.
  mapfile -t pythons < <(type -aP python3)
  pythons+=(/usr/bin/python3)
fi
failures=""
for python in "${pythons[@]}"; do
  if output=$("$python" -B -c "$prelude; $probe" "$library" </dev/null 2>&1); then
    exec "$python" -B -c "$prelude; $program" "$library" "$@"
  fi
  failure="$python: ${output##*$'\n'}"
  [[ $failures == *"$failure"* ]] || failures+="${failures:+; }$failure"
done
fail "no Python 3.10 or later has the libraries for plotting ($failures)." \
  "Run 'apt install python3-h5py python3-matplotlib python3-pandas python3-yaml'" \
  "or 'pip install h5py matplotlib pandas PyYAML', or set KURAMEM_PYTHON."
