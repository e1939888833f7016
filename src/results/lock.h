/** The onlooker's side of the lock that prepare.h declares. */
#ifndef KM_RESULTS_LOCK_H
#define KM_RESULTS_LOCK_H

#include <stdbool.h>

/** Whether a job holds the lock of this result file. Takes no lock and creates no file. */
bool km_lock_is_held(const char *path);

#endif
