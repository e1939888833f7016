#!/bin/sh
# bin/kuramem and bin/mpirun of a wheel that carries its libraries. It tells those where their files
# are, in place of the system's folders. A study's own functions see no variable that names `prefix`.
prefix=${0%/bin/*}
export KURAMEM_BUNDLE="$prefix" OPAL_PREFIX="$prefix" OPAL_SYSCONFDIR="$prefix/etc"
export OPAL_PKGLIBDIR="$prefix/lib/openmpi" OPAL_PKGDATADIR="$prefix/share/openmpi"
export PMIX_PREFIX="$prefix" PMIX_SYSCONFDIR="$prefix/etc"
export PMIX_PKGLIBDIR="$prefix/lib/pmix" PMIX_PKGDATADIR="$prefix/share/pmix"
export HWLOC_PLUGINS_PATH="$prefix/lib/hwloc" FONTCONFIG_FILE="$prefix/etc/fonts.conf"
# Settings that are meant for another Open MPI may name plugins that this one lacks.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo

case $0 in
*/mpirun) exec "$prefix/libexec/mpirun" --noprefix "$@" ;;
*) exec "$prefix/libexec/kuramem" "$@" ;;
esac
