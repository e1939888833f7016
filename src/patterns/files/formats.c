#include "patterns/files/format.h"

#include "base/allocation.h"

#include <string.h>

static bool is_zip(const km_stream *stream) {
  return km_stream_shows(stream, 0, "PK\3\4", 4) || km_stream_shows(stream, 0, "PK\5\6", 4);
}

/* The first row that fits is taken. */
static const km_format formats[] = {
    {"a PNG image", KM_FORMAT_IMAGE, "\x89PNG", .read = km_png_read},
    {"a Netpbm image", KM_FORMAT_IMAGE, .test = km_pnm_test, .read = km_pnm_read},
    {"a NumPy array", .test = km_npy_test, .read = km_npy_read},
    {"an HDF5 file", KM_FORMAT_DATASETS, .test = km_hdf5_test, .read = km_hdf5_read},
    {"an IDX file", .test = km_idx_test, .read = km_idx_read},
    {"a JPEG-LS image", KM_FORMAT_IMAGE, "\xFF\xD8\xFF\xF7", .advice = "Convert it to PNG"},
    {"a JPEG image", KM_FORMAT_IMAGE, "\xFF\xD8\xFF", .read = km_jpeg_read},
    {"a zip archive", KM_FORMAT_DATASETS, .test = is_zip, .read = km_npz_read},
    {"a Matrix Market file", .test = km_market_test, .read = km_market_read},
};

static const km_format text = {"text", .read = km_csv_read};
static const km_format unknown_image = {
    "named as an image, but is in no known format", KM_FORMAT_IMAGE,
    .advice = "If it is not empty or damaged, convert it to PNG; otherwise move it away"};

static bool is_named_as_image(const km_stream *stream) {
  return km_stream_is_named(stream,
                            "png pbm pgm ppm pnm pam pfm jpg jpeg jp2 jxl gif bmp tif tiff "
                            "webp heic heif avif svg tga psd xcf dcm fits exr j2k pcx sgi qoi "
                            "dds xpm xbm");
}

static bool fits(const km_format *format, const km_stream *stream) {
  return format->test ? format->test(stream)
                      : km_stream_shows(stream, 0, format->signature, strlen(format->signature));
}

const km_format *km_format_of(const km_stream *stream) {
  for (size_t i = 0; i < KM_COUNT(formats); i++)
    if (fits(&formats[i], stream)) return &formats[i];
  const km_format *foreign = km_foreign_format_of(stream);
  if (foreign) return foreign;
  return is_named_as_image(stream) ? &unknown_image : &text;
}

bool km_format_is_image(const km_format *format, const km_stream *stream) {
  return format->traits & KM_FORMAT_IMAGE || (!format->read && is_named_as_image(stream));
}

km_status km_format_read(const km_format *format, km_stream *stream,
                         km_pattern_collector *collector, km_error *err) {
  if (!format->read) return km_format_refuse(format, stream->place, err);
  if (collector->settings->axis == KM_AXIS_LAST && format->traits & KM_FORMAT_IMAGE)
    return km_refuse(err, stream->place, "patterns.axis is for arrays and text, and this is %s",
                     format->name);
  if (*collector->settings->dataset && !(format->traits & KM_FORMAT_DATASETS))
    return km_refuse(err, stream->place, "%s is for HDF5 and .npz, and this is %s",
                     km_dataset_key(collector), format->name);
  return format->read(stream, collector, err);
}
