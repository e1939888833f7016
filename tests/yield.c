/* For LD_PRELOAD. A rank that waits in MPI calls sched_yield in a loop, and Linux still gives it
 * its full share of a core. Tests have more ranks than cores, so here a rank that waits sleeps. */
#include <sched.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

__attribute__((visibility("default"))) int sched_yield(void) {
  /* In seconds. Calls that are further apart than `gap` have had work between them. */
  const double gap = 20e-6, spin = 30e-6, longest_sleep = 1e-3;
  static _Thread_local double began, returned;
  const double called = now();
  if (called - returned > gap) began = called;
  if (called - began > spin) {
    const double share = (called - began) / 8;
    const double seconds = share < longest_sleep ? share : longest_sleep;
    nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
  }
  returned = now();
  return 0;
}
