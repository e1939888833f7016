#include "ranks/node_limits.h"

#include "base/allocation.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>

static double positive_number(const char *text) {
  const double value = text ? strtod(text, NULL) : 0;
  return value > 0 ? value : INFINITY; /* "max" and SLURM's 0 both mean no limit. */
}

static FILE *open_under(const char *root, const char *path) {
  char name[2 * PATH_MAX];
  return snprintf(name, sizeof name, "%s%s", root, path) < (int)sizeof name ? fopen(name, "re")
                                                                            : NULL;
}

/* Returns the number after `label` on the first line that starts with it, or else infinity. */
static double number_in_file(const char *root, const char *path, const char *label) {
  FILE *file = open_under(root, path);
  if (!file) return INFINITY;
  char line[256];
  const char *found = NULL;
  while (!found && fgets(line, sizeof line, file))
    if (strncmp(line, label, strlen(label)) == 0) found = line + strlen(label);
  fclose(file);
  return positive_number(found);
}

/* Returns the smallest limit of a cgroup and its ancestors. Overwrites `group`. */
static double limit_up_from(const char *root, const char *mount, char *group, const char *file) {
  double least = INFINITY;
  for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
    *end = '\0';
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s%s/%s", mount, group, file);
    least = fmin(least, number_in_file(root, path, ""));
  }
  return least;
}

static double cgroup_limit(const char *root) {
  FILE *file = open_under(root, "/proc/self/cgroup");
  if (!file) return INFINITY;
  double least = INFINITY;
  char line[PATH_MAX];
  while (fgets(line, sizeof line, file)) {
    char *controllers = strchr(line, ':'),
         *group = controllers ? strchr(controllers + 1, ':') : NULL;
    if (!group) continue;
    *group++ = '\0';
    if (controllers[1] == '\0')
      least = fmin(least, limit_up_from(root, "/sys/fs/cgroup", group, "memory.max"));
    else if (strstr(controllers, "memory"))
      least =
          fmin(least, limit_up_from(root, "/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
  }
  fclose(file);
  return least;
}

static double slurm_limit(void) {
  const double per_cpu = positive_number(getenv("SLURM_MEM_PER_CPU"));
  const double cpus = positive_number(getenv("SLURM_CPUS_ON_NODE"));
  return 0x1p20 * fmin(positive_number(getenv("SLURM_MEM_PER_NODE")), per_cpu * cpus);
}

km_ram_limit km_node_ram_limit(const char *root) {
  const km_ram_limit limits[] = {
      {1024 * number_in_file(root, "/proc/meminfo", "MemAvailable:"), "the memory that is free"},
      {slurm_limit(), "the job's SLURM allocation (--mem)"},
      {cgroup_limit(root), "the job's cgroup"}};
  km_ram_limit least = limits[0];
  for (size_t k = 1; k < KM_COUNT(limits); k++)
    if (limits[k].bytes < least.bytes) least = limits[k];
  return least;
}

double km_shared_memory_room(void) {
  const char *folder = getenv("OMPI_MCA_osc_sm_backing_directory");
  struct statvfs space;
  if (statvfs(folder ? folder : "/dev/shm", &space) != 0 || space.f_blocks == 0) return INFINITY;
  return (double)space.f_bavail * (double)space.f_frsize / 1.06; /* Open MPI wants 5% to spare. */
}

double km_address_space_room(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  const double used = 1024 * number_in_file("", "/proc/self/status", "VmSize:");
  return fmax((double)limit.rlim_cur - (isfinite(used) ? used : 0), 0);
}
