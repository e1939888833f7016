/** Seeded studies of many shapes. */
#ifndef KM_TESTS_RUNNER_SUPPORT_H
#define KM_TESTS_RUNNER_SUPPORT_H

#include "study/study.h"
#include "suite.h"

/** The caller destroys these. */
km_study *study_of(const char *text);
km_study *draw_study(void);

#endif
