#ifndef KM_CLI_ENVIRONMENT_H
#define KM_CLI_ENVIRONMENT_H

#include <stdlib.h>

/** The whole number in an environment variable, or 0. */
static inline long long km_number_in(const char *variable) {
  const char *text = getenv(variable);
  return text ? strtoll(text, NULL, 10) : 0;
}

#endif
