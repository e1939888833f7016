/** Limits on what an input file may hold. A size that a header declares is checked before the
 *  values are read. */
#ifndef KM_PATTERNS_FILES_LIMITS_H
#define KM_PATTERNS_FILES_LIMITS_H

enum {
  KM_MAX_PATTERNS = 10000000,
  /** This limits one pattern, both before and after resampling. */
  KM_MAX_PATTERN_PIXELS = 1 << 25,
  /** This limits all patterns together, before and after resampling. */
  KM_MAX_FILE_PIXELS = 1 << 30,
  KM_MAX_LINE_BYTES = 8 << 20,
  KM_MAX_COLUMNS = 300000, /**< This limits one row of a text file. */

  /** A gzip file or zip member may unpack to KM_GZIP_ALLOWANCE bytes plus KM_MAX_GZIP_RATIO times
   *  its own size. */
  KM_MAX_GZIP_RATIO = 200,
  KM_GZIP_ALLOWANCE = 64 << 20
};

#endif
