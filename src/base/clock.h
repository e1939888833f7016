/** Elapsed time, and waiting without keeping a core busy. */
#ifndef KM_BASE_CLOCK_H
#define KM_BASE_CLOCK_H

/** Returns the time in seconds on a monotonic clock. */
double km_now(void);

void km_sleep(double seconds);

/** Backs off in a polling loop that began at `since`: sleeps longer as it ages, up to 2 ms. */
void km_nap(double since);

#endif
