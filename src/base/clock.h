/** Elapsed time, and waiting without keeping a core busy. */
#ifndef KM_BASE_CLOCK_H
#define KM_BASE_CLOCK_H

/** Seconds on a clock that never jumps. */
double km_now(void);

void km_sleep(double seconds);

/** Sleeps once, in a polling loop that has waited since `since`: the longer the wait, the longer
 * the sleep, up to 2 ms. */
void km_nap(double since);

#endif
