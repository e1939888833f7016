#include "ranks/node_limits.h"
#include "suite.h"

#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static char root[64];

static void make_root(void) {
  snprintf(root, sizeof root, "/tmp/kuramem-limits-XXXXXX");
  REQUIRE(mkdtemp(root));
  unsetenv("SLURM_MEM_PER_NODE");
  unsetenv("SLURM_MEM_PER_CPU");
  unsetenv("SLURM_CPUS_ON_NODE");
}

static int remove_entry(const char *path, const struct stat *file, int kind, struct FTW *walk) {
  (void)file, (void)kind, (void)walk;
  return remove(path);
}

static void remove_root(void) { CU_ASSERT(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0); }

static void put(const char *name, const char *text) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s%s", root, name);
  for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    (void)mkdir(path, 0700); /* It may be there already. */
    *slash = '/';
  }
  FILE *file = fopen(path, "w");
  REQUIRE(file);
  fputs(text, file);
  REQUIRE(fclose(file) == 0);
}

static bool limit_is(double bytes, const char *source) {
  const km_ram_limit limit = km_node_ram_limit(root);
  return limit.bytes == bytes && strstr(limit.source, source);
}

static void free_memory_is_the_limit_if_anything_is_known(void) {
  make_root();
  CU_ASSERT(limit_is(INFINITY, ""));
  put("/proc/meminfo", "MemTotal: 9000 kB\nMemFree: 10 kB\nMemAvailable:   4000 kB\n");
  CU_ASSERT(limit_is(4000 * 1024.0, "free"));
  remove_root();
}

static void a_cgroup_is_bound_by_those_above_it(void) {
  make_root();
  put("/proc/self/cgroup", "0::/slurm/job_7/step_0\n");
  put("/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
  CU_ASSERT(limit_is(INFINITY, ""));
  put("/sys/fs/cgroup/slurm/job_7/memory.max", "5000\n");
  put("/sys/fs/cgroup/slurm/job_8/memory.max", "10\n");
  CU_ASSERT(limit_is(5000, "cgroup"));
  put("/sys/fs/cgroup/memory.max", "3000\n");
  CU_ASSERT(limit_is(3000, "cgroup"));
  remove_root();
}

static void of_the_older_cgroups_only_the_memory_controller_counts(void) {
  make_root();
  put("/proc/self/cgroup", "nonsense\n5:cpu,cpuacct:/other\n4:memory:/job\n");
  put("/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n");
  put("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n");
  CU_ASSERT(limit_is(7000, "cgroup"));
  remove_root();
}

static void slurm_limits_a_node_or_each_cpu_and_0_is_no_limit(void) {
  make_root();
  put("/proc/meminfo", "MemAvailable: 1048576 kB\n");
  setenv("SLURM_MEM_PER_NODE", "0", 1);
  CU_ASSERT(limit_is(0x1p30, "free"));
  setenv("SLURM_MEM_PER_NODE", "512", 1);
  CU_ASSERT(limit_is(0x1p29, "SLURM"));
  unsetenv("SLURM_MEM_PER_NODE");
  setenv("SLURM_MEM_PER_CPU", "64", 1);
  setenv("SLURM_CPUS_ON_NODE", "4", 1);
  CU_ASSERT(limit_is(0x1p28, "SLURM"));
  remove_root();
}

KM_SUITE(KM_TEST(free_memory_is_the_limit_if_anything_is_known),
         KM_TEST(a_cgroup_is_bound_by_those_above_it),
         KM_TEST(of_the_older_cgroups_only_the_memory_controller_counts),
         KM_TEST(slurm_limits_a_node_or_each_cpu_and_0_is_no_limit))
