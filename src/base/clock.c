#include "base/clock.h"

#include <math.h>
#include <time.h>

double km_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void km_sleep(double seconds) {
  const struct timespec span = {(time_t)seconds, (long)(1e9 * fmod(seconds, 1))};
  nanosleep(&span, NULL);
}

void km_nap(double since) {
  const double waited = km_now() - since;
  if (waited > 50e-6) km_sleep(fmin(waited / 4, 2e-3)); /* The kernel cannot sleep for less. */
}
