#ifndef KM_CLI_ENVIRONMENT_H
#define KM_CLI_ENVIRONMENT_H

#include <stdlib.h>

/** Returns the integer in an environment variable, or 0 if it is unset or is not a number. */
static inline long long km_number_in(const char *variable) {
  const char *text = getenv(variable);
  return text ? strtoll(text, NULL, 10) : 0;
}

#endif
