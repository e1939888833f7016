/** A memory's settings, which are read as overrides of a study of one task. */
#ifndef KM_API_SETTINGS_H
#define KM_API_SETTINGS_H

#include "base/error.h"
#include "study/task.h"

/** For `count` patterns of n oscillators or, if `weights_given`, for an array of weights. The
 *  strings of `task` must not be used. */
km_status km_memory_read_settings(const char *const *settings, size_t count, size_t n,
                                  bool weights_given, const km_log *log, km_task *task,
                                  km_error *err);

#endif
