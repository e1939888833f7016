/** Which build this is. The definitions are generated from version.c.in. */
#ifndef KM_RESULTS_VERSION_H
#define KM_RESULTS_VERSION_H

#include <kuramem/version.h>

/** The git commit, with "-dirty" after it if tracked files were changed; or "unknown". */
const char *km_commit(void);

#endif
