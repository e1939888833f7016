/** The lock keeps a second job from writing a result file. The kernel drops it if its job dies. */
#ifndef KM_RESULTS_LOCK_H
#define KM_RESULTS_LOCK_H

#include "base/error.h"

#include <stdbool.h>

typedef struct km_lock km_lock;

/** Creates the file's folders and locks it. Returns KM_ERR_INPUT if another job holds the lock. On
 *  a file system without locks, it warns and succeeds. */
km_status km_lock_create(const char *path, const km_log *log, km_lock **out, km_error *err);

/** Releases the lock and removes its file. Accepts NULL. */
void km_lock_destroy(km_lock *lock);

/** Tells whether another process holds the lock, without taking it or creating a file. */
bool km_lock_is_held(const char *path);

#endif
