/** 64-bit FNV-1a, for hash tables and for noticing changed data. Result files store its values. */
#ifndef KM_BASE_HASH_H
#define KM_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define KM_HASH_START UINT64_C(0xcbf29ce484222325)

static inline uint64_t km_hash(uint64_t hash, const void *data, size_t size) {
  const unsigned char *bytes = data;
  for (size_t i = 0; i < size; i++) hash = (hash ^ bytes[i]) * UINT64_C(0x100000001b3);
  return hash;
}

#endif
