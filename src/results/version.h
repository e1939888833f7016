/** These functions identify the build. Their definitions are generated from version.c.in. */
#ifndef KM_RESULTS_VERSION_H
#define KM_RESULTS_VERSION_H

#include <kuramem/version.h>

/** Returns the git commit, followed by "-dirty" if tracked files were changed, or "unknown". */
const char *km_commit(void);

#endif
