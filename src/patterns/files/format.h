/** The kinds of pattern file. A new one is a source file, and a row in formats.c. */
#ifndef KM_PATTERNS_FILES_FORMAT_H
#define KM_PATTERNS_FILES_FORMAT_H

#include "patterns/files/collector.h"
#include "patterns/files/stream.h"

/** Looks at the head of an unread stream. */
typedef bool km_format_test(const km_stream *stream);

/** Gives all of the stream's patterns to the collector. */
typedef km_status km_format_reader(km_stream *stream, km_pattern_collector *collector,
                                   km_error *err);

enum {
  KM_FORMAT_IMAGE = 1,    /**< Counts as a pattern in a folder. */
  KM_FORMAT_DATASETS = 2, /**< Heeds patterns.dataset. */
};

typedef struct {
  const char *name; /**< With its article. */
  unsigned traits;
  const char *signature; /**< The first bytes, unless it takes a test to tell. */
  km_format_test *test;
  km_format_reader *read; /**< NULL for a format that is only known, to be refused by name. */
  const char *advice;     /**< How to convert such a format. */
} km_format;

/** Never NULL: what has no signature is taken for text. */
const km_format *km_format_of(const km_stream *stream);

/** Whether the file is a pattern in a folder, or was meant to be one. */
bool km_format_is_image(const km_format *format, const km_stream *stream);

/** Names a format that has no reader, and how to convert it. */
static inline km_status km_format_refuse(const km_format *format, km_place place, km_error *err) {
  return km_refuse(err, place, "cannot read it, as it is %s. %s", format->name, format->advice);
}

/** Reads the stream, or refuses the format or the settings that it has no use for. */
km_status km_format_read(const km_format *format, km_stream *stream,
                         km_pattern_collector *collector, km_error *err);

km_format_test km_pnm_test, km_npy_test, km_hdf5_test, km_idx_test, km_market_test;
km_format_reader km_png_read, km_jpeg_read, km_pnm_read, km_npy_read, km_npz_read, km_hdf5_read,
    km_idx_read, km_market_read, km_csv_read;

/** Rec. 601 luma, in which equal samples keep their value exactly. */
static inline double km_grey_of(double red, double green, double blue) {
  return (299 * red + 587 * green + 114 * blue) / 1000;
}

/** Reads the images in natural order, and notes what else is there. An image that cannot be read
 *  is an error, as leaving it out would change the set. */
km_status km_folder_read(const char *path, km_pattern_collector *collector, km_error *err);

/** NULL if the unread stream is none of them. */
const km_format *km_foreign_format_of(const km_stream *stream);

/** The kind of zip archive that has a member of this name, or NULL if the name tells nothing. */
const km_format *km_foreign_archive_with(const char *member);

#endif
