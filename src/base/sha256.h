/** SHA-256, as FIPS 180-4 defines it and as sha256sum prints it. */
#ifndef KM_BASE_SHA256_H
#define KM_BASE_SHA256_H

#include <stdbool.h>
#include <stdio.h>

enum { KM_SHA256_DIGITS = 64 };

/** Hashes the rest of a stream into hexadecimal digits. Returns false if it cannot be read. */
bool km_sha256_of_stream(FILE *in, char digits[KM_SHA256_DIGITS + 1]);

#endif
