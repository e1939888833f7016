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

# The mpirun that was installed with the MPI library that a program loads. The first on PATH, which
# is also CMake's choice, may be another MPI's, such as conda's.
mpirun_of() {
  local library folder name debian=mpirun.openmpi
  library=$(ldd "$1" | sed -En 's/^\s*libmpi(ch)?\.so\S* => (\/.*) \(0x.*/\2/p' | head -n 1)
  [[ $library ]] || return 1
  [[ $library != */libmpich.* ]] || debian=mpirun.mpich
  folder=$(readlink -f -- "$library")
  while folder=${folder%/*} && [[ $folder ]]; do
    for name in "$debian" mpirun mpiexec; do
      type -P -- "$folder/bin/$name" && return
    done
  done
  return 1
}

if [[ $root == */share/kuramem ]]; then # An installed copy has nothing to build.
  programs=${root%/share/kuramem}/bin
  mpiexec=mpirun
else
  install_packages "${run_packages[@]}"
  configure "$build_dir"
  build "$build_dir" --target kuramem
  programs=$build_dir/bin
  mpiexec=$(cached "$build_dir" MPIEXEC_EXECUTABLE)
fi
mpiexec=$(mpirun_of "$programs/kuramem" || echo "$mpiexec")

# Other MPI libraries ignore these. Open MPI 4 reads the OMPI_ ones, and 5 the PRTE_ ones.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# Its own count of cores, and its binding to them, can ignore the affinity that it inherits.
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
# It will not start without a remote shell, even if it has no use for one.
if ! command -v ssh >/dev/null; then
  export OMPI_MCA_plm_rsh_agent=false PRTE_MCA_plm_ssh_agent=false
fi
# On one machine shared memory is enough, and probing the network can only fail.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
# A failure has had its own message, which mpirun's banner would bury.
export OMPI_MCA_orte_execute_quiet=1

export OPENBLAS_NUM_THREADS=1

"$mpiexec" -n "${KURAMEM_RANKS:-$(core_count)}" "$programs/kuramem" run "$@"

read -r _ _ _ output < <("$programs/kuramem" progress "$@")
[[ $output != -* ]] || output=./$output
"$programs/kuramem-plot" "$output" || say "No figures were drawn, but $output is complete"
