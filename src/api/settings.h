/** A memory's settings, which are read as overrides of a study of one task. */
#ifndef KM_API_SETTINGS_H
#define KM_API_SETTINGS_H

#include "network/arrays.h"
#include "study/task.h"

/** Resolves the settings for `count` patterns of n oscillators and the caller's arrays. The strings
 *  and the measures of `task` are freed before it returns, and must not be used. */
km_status km_memory_read_settings(const char *const *settings, size_t count, size_t n,
                                  const km_caller_arrays *arrays, const km_log *log, km_task *task,
                                  km_error *err);

#endif
