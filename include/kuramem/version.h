/** Which release of kuramem is in use. */
#ifndef KURAMEM_VERSION_H
#define KURAMEM_VERSION_H

#include <kuramem/status.h>

/** Such as "1.1.0". The text is static. */
KM_API const char *km_version(void);

#endif
