/** Which release of kuramem is in use. */
#ifndef KURAMEM_VERSION_H
#define KURAMEM_VERSION_H

#include <kuramem/status.h>

/** Returns the library's version, such as "1.1.0", as a static string. */
KM_API const char *km_version(void);

#endif
