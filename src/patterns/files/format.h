/** Recognises the format of a file, and calls its reader. A new format needs a source file, and a
 *  row in formats.c. */
#ifndef KM_PATTERNS_FILES_FORMAT_H
#define KM_PATTERNS_FILES_FORMAT_H

#include "patterns/files/collector.h"
#include "patterns/files/stream.h"

/** Returns whether the first bytes of an unread stream are those of one format. */
typedef bool km_format_test(const km_stream *stream);

/** Gives all of the stream's patterns to the collector. */
typedef km_status km_format_reader(km_stream *stream, km_pattern_collector *collector,
                                   km_error *err);

enum {
  KM_FORMAT_IMAGE = 1,    /**< The format is an image, and so counts as a pattern in a folder. */
  KM_FORMAT_DATASETS = 2, /**< The format can hold several arrays, of which a study may name one. */
};

typedef struct {
  const char *name; /**< The name in messages, such as "a PNG image". */
  unsigned traits;
  /** The bytes that such a file starts with. They are used if `test` is NULL. */
  const char *signature;
  km_format_test *test;
  km_format_reader *read; /**< This is NULL for a format that is recognised only to be refused. */
  const char *advice;     /**< If `read` is NULL, this says how to convert the file. */
} km_format;

/** Returns the format of an unread stream, and never NULL. An unrecognised file is taken for text,
 *  unless its extension is that of an image. */
const km_format *km_format_of(const km_stream *stream);

/** Returns whether a file in a folder counts as an image: either its format is one, or it has an
 *  image's extension and a format with no reader. */
bool km_format_is_image(const km_format *format, const km_stream *stream);

/** Refuses a file in a format that has no reader, and says how to convert it. */
static inline km_status km_format_refuse(const km_format *format, km_place place, km_error *err) {
  return km_refuse(err, place, "cannot read it, as it is %s. %s", format->name, format->advice);
}

/** Reads the stream with the format's reader. Refuses a format that has none, and an `axis` or
 *  `dataset` setting that does not apply to it. */
km_status km_format_read(const km_format *format, km_stream *stream,
                         km_pattern_collector *collector, km_error *err);

km_format_test km_pnm_test, km_npy_test, km_hdf5_test, km_idx_test, km_market_test;
km_format_reader km_png_read, km_jpeg_read, km_pnm_read, km_npy_read, km_npz_read, km_hdf5_read,
    km_idx_read, km_market_read, km_csv_read;

/** Returns the Rec. 601 luma of a colour. Three equal whole samples give exactly their own
 *  value. */
static inline double km_grey_of(double red, double green, double blue) {
  return (299 * red + 587 * green + 114 * blue) / 1000;
}

/** Reads a folder's images in natural order (image2 before image10), and logs the other items. An
 *  image that cannot be read is an error, as leaving it out would change the set. */
km_status km_folder_read(const char *path, km_pattern_collector *collector, km_error *err);

/** Returns the format of an unread stream if it is one of the common formats that have no reader,
 *  and otherwise NULL. */
const km_format *km_foreign_format_of(const km_stream *stream);

/** Returns the format, such as Excel's, that a zip archive with a member of this name is in, or
 *  NULL if the name does not tell. */
const km_format *km_foreign_archive_with(const char *member);

#endif
