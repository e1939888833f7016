#include "patterns/files/format.h"

#include <string.h>

static bool is_named_as_image(const km_stream *stream) {
  return km_stream_is_named(stream, "png pbm pgm ppm pnm pam pfm jpg jpeg jp2 jxl gif bmp tif tiff "
                                    "webp heic heif avif svg tga psd xcf dcm fits exr");
}

static bool is_anything(const km_stream *stream) { return stream != NULL; }

/* The first row that fits is taken. MATLAB's files may be HDF5, but with their axes reversed. */
static const km_format formats[] = {
    {"a PNG image", KM_FORMAT_IMAGE, "\x89PNG", .read = km_png_read},
    {"a Netpbm image", KM_FORMAT_IMAGE, .test = km_pnm_test, .read = km_pnm_read},
    {"a NumPy array", 0, "\x93NUMPY", .read = km_npy_read},
    {"a MATLAB file", .signature = "MATLAB 5.0 MAT"},
    {"a MATLAB file", .signature = "MATLAB 7.3 MAT"},
    {"an HDF5 file", KM_FORMAT_DATASETS, .test = km_hdf5_test, .read = km_hdf5_read},
    {"an IDX file", .test = km_idx_test, .read = km_idx_read},
    {"a JPEG image", KM_FORMAT_IMAGE, .signature = "\xFF\xD8\xFF"},
    {"a GIF image", KM_FORMAT_IMAGE, .signature = "GIF8"},
    {"a zip archive, such as .npz or .xlsx", .signature = "PK\3\4"},
    {"an old Office document, such as .xls", .signature = "\xD0\xCF\x11\xE0"},
    {"a damaged image, or one in another format", KM_FORMAT_IMAGE, .test = is_named_as_image},
    {"text", KM_FORMAT_COLUMNS, .test = is_anything, .read = km_csv_read},
};

static bool fits(const km_format *format, const km_stream *stream) {
  return format->test ? format->test(stream)
                      : km_stream_shows(stream, 0, format->signature, strlen(format->signature));
}

const km_format *km_format_of(const km_stream *stream) {
  const km_format *format = formats;
  while (!fits(format, stream)) format++;
  return format;
}

km_status km_format_read(const km_format *format, km_stream *stream, km_collector *collector,
                         km_error *err) {
  if (!format->read)
    return km_refuse(err, stream->place, "cannot read it, as it is %s. %s", format->name,
                     format->traits & KM_FORMAT_IMAGE
                         ? "Convert it to PNG or PGM, or move it away"
                         : "Save the patterns as CSV, .npy or HDF5, or as a folder of PNG images");
  if (collector->settings->skip_columns && !(format->traits & KM_FORMAT_COLUMNS))
    return km_refuse(err, stream->place, "patterns.skip_columns is for text, and this is %s",
                     format->name);
  if (*collector->settings->dataset && !(format->traits & KM_FORMAT_DATASETS))
    return km_refuse(err, stream->place, "patterns.dataset is for HDF5, and this is %s",
                     format->name);
  return format->read(stream, collector, err);
}
