/** The most that a pattern file may hold. Declared sizes are checked before anything is read. */
#ifndef KM_PATTERNS_FILES_LIMITS_H
#define KM_PATTERNS_FILES_LIMITS_H

enum {
  KM_MAX_PATTERNS = 10000000,
  KM_MAX_PATTERN_PIXELS = 1 << 25, /**< Of one pattern, before and after resampling. */
  KM_MAX_FILE_PIXELS = 1 << 30,    /**< Of all patterns, likewise. */
  KM_MAX_LINE_BYTES = 8 << 20,
  KM_MAX_COLUMNS = 300000, /**< Of a text file. */

  /** A gzip file or zip member may unpack to the allowance plus so many times its own size. */
  KM_MAX_GZIP_RATIO = 200,
  KM_GZIP_ALLOWANCE = 64 << 20
};

#endif
