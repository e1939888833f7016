/* Reads one dataset of an HDF5 file, with serial HDF5. Nothing in the file can make the reader open
 * another file or load a plugin. netCDF-4 and MATLAB v7.3 files are HDF5 too. */
#include "base/allocation.h"
#include "patterns/files/array.h"
#include "patterns/files/format.h"
#include "patterns/files/hdf5_reader.h"
#include "patterns/files/missing.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_BATCH = 1 << 17, LARGEST_BATCH = 1 << 23 }; /* A batch is measured in numbers. */

typedef struct {
  km_place place;
  km_pattern_collector *collector;
  km_error *err;
  bool is_matlab;
  /* Each handle is open if it is positive. */
  hid_t file_access, access, file, group, dataset, creation, type, space, memory_type;
  km_array_layout array; /* The array as its author sees it: MATLAB's axes are HDF5's in reverse. */
  km_array_axes axes;
  /* These are HDF5's index for the axis of patterns, and a chunk's length along it. */
  size_t stored_axis, patterns_in_chunk;
  km_missing missing;
  double scale_factor, add_offset;
  struct {
    size_t first, count;
    double *values;
  } batch;
} source;

bool km_hdf5_test(const km_stream *stream) {
  static const char signature[] = "\x89HDF\r\n\x1A\n";
  /* An HDF5 user block of 512, 1024, 2048, ... bytes may come before the signature. */
  for (size_t offset = 0; offset < stream->end; offset = km_max(512, 2 * offset))
    if (km_stream_shows(stream, offset, signature, strlen(signature))) return true;
  return false;
}

static herr_t take_innermost(unsigned depth, const H5E_error2_t *entry, void *cause) {
  if (depth == 0 && entry->desc) *(km_phrase *)cause = km_excerpt(entry->desc);
  return 0;
}

/* Refuses the file with the cause from HDF5's error stack. Call it directly after the call that
 * failed, as the next one clears the stack. */
static km_status refuse_damage(const source *s) {
  km_phrase cause = {"no reason given"};
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_innermost, &cause);
  return km_refuse(s->err, s->place, "HDF5 cannot read it: %s", cause.text);
}

static herr_t forbid_link(const char *parent_file, const char *parent_group, const char *file,
                          const char *object, unsigned *flags, hid_t access, void *context) {
  (void)parent_file, (void)parent_group, (void)file, (void)object;
  (void)flags, (void)access, (void)context;
  return -1;
}

static km_status open_file(source *s) {
  if ((s->file_access = H5Pcreate(H5P_FILE_ACCESS)) < 0 ||
      (s->access = H5Pcreate(H5P_DATASET_ACCESS)) < 0 ||
      H5Pset_elink_cb(s->access, forbid_link, NULL) < 0)
    return refuse_damage(s);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  /* Many clusters' file systems have no locks. */
  if (H5Pset_file_locking(s->file_access, false, true) < 0) return refuse_damage(s);
#endif
  s->file = H5Fopen(s->place.origin, H5F_ACC_RDONLY, s->file_access);
  return s->file < 0 ? refuse_damage(s) : KM_OK;
}

/* Opens the named dataset, or the named sparse matrix as `group`. If there is neither, it opens
 * nothing and still returns KM_OK. */
static km_status open_named(source *s, const char *name) {
  const hid_t object = H5Oopen(s->file, name, s->access);
  const bool sparse = object > 0 && km_hdf5_is_sparse(object);
  if (sparse && s->collector->matrix) {
    s->group = object;
    return KM_OK;
  }
  km_hdf5_close(&object, 1);
  if (sparse)
    return km_refuse(s->err, s->place,
                     "'%s' is a sparse matrix. Save it as a dense one, from MATLAB's full() or "
                     "SciPy's .toarray()",
                     km_excerpt(name).text);
  s->dataset = H5Dopen2(s->file, name, s->access);
  return KM_OK;
}

/* Opens the only dataset, or explains what there is to choose from. */
static km_status search(source *s, const km_pattern_collector *collector) {
  const char *wanted = collector->settings->dataset;
  km_hdf5_listing found = {0};
  km_status status = KM_OK;
  if (!km_hdf5_list(s->file, &found)) {
    status = refuse_damage(s);
  } else if (found.count == 0) {
    status =
        km_refuse(s->err, s->place, "it has no datasets; links to other files are not followed");
  } else if (*wanted) {
    status = km_refuse(s->err, s->place, "%s: it has no dataset '%s' of its own, only %s",
                       km_dataset_key(collector), km_excerpt(wanted).text, found.names.text);
  } else if (found.count > 1) {
    status = km_refuse(s->err, s->place, "it has %zu datasets; set %s to one of %s", found.count,
                       km_dataset_key(collector), found.names.text);
  } else {
    km_note(collector->log, "%s: its only dataset is %s", s->place.origin, found.names.text);
    status = open_named(s, found.first);
    if (status == KM_OK && s->dataset < 0 && !s->group) status = refuse_damage(s);
  }
  free(found.first);
  return status;
}

static km_status open_dataset(source *s, const km_pattern_collector *collector) {
  const char *wanted = collector->settings->dataset;
  km_status status = *wanted ? open_named(s, wanted) : KM_OK;
  if (status == KM_OK && s->dataset <= 0 && !s->group) status = search(s, collector);
  if (status != KM_OK || s->group) return status;
  if ((s->creation = H5Dget_create_plist(s->dataset)) < 0) return refuse_damage(s);
  /* This check comes before asking for the shape, for which a virtual dataset may open its
   * sources. */
  if (!km_hdf5_is_stored_here(s->dataset))
    return km_refuse(s->err, s->place,
                     "the dataset's values are kept in other files, which are not followed");
  if ((s->type = H5Dget_type(s->dataset)) < 0 || (s->space = H5Dget_space(s->dataset)) < 0)
    return refuse_damage(s);
  return KM_OK;
}

/* MATLAB stores text, and handles to tables and other objects, as integers. */
static km_status check_matlab_class(source *s) {
  const km_phrase class = km_hdf5_text(s->dataset, "MATLAB_class");
  if (!*class.text) return KM_OK;
  s->is_matlab = true;
  double is_empty = 0; /* An empty MATLAB array's dataset holds its shape. */
  km_hdf5_numbers(s->dataset, "MATLAB_empty", &is_empty, 1);
  if (is_empty != 0) return km_refuse(s->err, s->place, "the MATLAB array is empty");
  if (km_is_among(class.text,
                  "double single logical int8 int16 int32 int64 uint8 uint16 uint32 uint64"))
    return KM_OK;
  return km_refuse(
      s->err, s->place,
      "the variable is a MATLAB %s, and not an array of numbers. Convert it in MATLAB, "
      "for example with table2array, cell2mat or str2double",
      km_excerpt(class.text).text);
}

static km_status find_type(source *s) {
  const H5T_class_t class = H5Tget_class(s->type);
  const size_t size = H5Tget_size(s->type);
  /* h5py stores booleans so. */
  const bool is_bool = class == H5T_ENUM && H5Tget_nmembers(s->type) == 2;
  if ((km_hdf5_is_number(class) || is_bool) && size <= 16)
    s->memory_type = H5Tcopy(H5T_NATIVE_DOUBLE);
  if (class == H5T_COMPOUND && size <= 32) s->memory_type = km_hdf5_complex_type(s->type);
#if H5_VERSION_GE(2, 0, 0) && defined(H5_HAVE_COMPLEX_NUMBERS)
  if (class == H5T_COMPLEX && size <= 32) s->memory_type = H5Tcopy(H5T_NATIVE_DOUBLE_COMPLEX);
#endif
  double decoding = 0; /* MATLAB marks its text, which it stores as integers, with a 2. */
  km_hdf5_numbers(s->dataset, "MATLAB_int_decode", &decoding, 1);
  if (s->memory_type <= 0 || decoding == 2)
    return km_refuse(s->err, s->place,
                     "the dataset must hold booleans, integers, or real or complex numbers");
  const double wrap = km_hdf5_wrap(s->dataset, s->type);
  const bool is_unsigned =
      wrap != 0 ? wrap > 0 : class == H5T_INTEGER && H5Tget_sign(s->type) == H5T_SGN_NONE;
  s->array.type = (km_number_type){size, is_unsigned ? KM_UNSIGNED : KM_FLOATING, false};
  s->array.is_complex = H5Tget_size(s->memory_type) > sizeof(double);
  return KM_OK;
}

static km_status announce(source *s) {
  hsize_t lengths[H5S_MAX_RANK];
  _Static_assert(H5S_MAX_RANK <= KM_MAX_AXES, "every HDF5 shape fits");
  const int axes = H5Sget_simple_extent_dims(s->space, lengths, NULL);
  if (axes < 0) return refuse_damage(s);
  s->array.shape.axes = (size_t)axes;
  s->array.fortran_order = s->is_matlab;
  for (int i = 0; i < axes; i++)
    s->array.shape.lengths[i] = lengths[s->is_matlab ? axes - 1 - i : i];
  const km_status status = km_array_expect(&s->array, s->place, s->collector, &s->axes, s->err);
  s->stored_axis = s->is_matlab ? (size_t)axes - 1 - s->axes.pattern : s->axes.pattern;
  return status;
}

static km_status check_chunks(source *s) {
  hsize_t chunk[H5S_MAX_RANK], lengths[H5S_MAX_RANK], written;
  const int axes = H5Sget_simple_extent_dims(s->space, lengths, NULL);
  if (axes < 0 || H5Pget_chunk(s->creation, H5S_MAX_RANK, chunk) != axes ||
      H5Dget_num_chunks(s->dataset, s->space, &written) < 0)
    return refuse_damage(s);
  s->patterns_in_chunk = km_max(chunk[s->stored_axis], 1);
  size_t needed = 1;
  for (int i = 0; i < axes; i++) needed *= km_divide_up(lengths[i], km_max(chunk[i], 1));
  if (written >= needed) return KM_OK;
  return km_refuse(s->err, s->place,
                   "values are missing: only %zu of the dataset's %zu chunks were ever written",
                   (size_t)written, needed);
}

static km_status check_storage(source *s) {
  if (H5Dget_storage_size(s->dataset) == 0)
    return km_refuse(s->err, s->place,
                     "values are missing: the dataset was created, but never written");
  s->patterns_in_chunk = 1;
  if (H5Pget_layout(s->creation) != H5D_CHUNKED) return KM_OK;
  for (int i = 0; i < H5Pget_nfilters(s->creation); i++) {
    char name[32] = "";
    const H5Z_filter_t filter =
        H5Pget_filter2(s->creation, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
    if (filter < 0) return refuse_damage(s);
    if (H5Zfilter_avail(filter) <= 0)
      return km_refuse(s->err, s->place,
                       "the dataset needs a plugin for filter %d (%s), and none are loaded. Save "
                       "it with gzip compression, or with none",
                       filter, km_excerpt(name).text);
  }
  return check_chunks(s);
}

/* netCDF packs real numbers into small integers, with scale_factor and add_offset. These are
 * applied to phases and weights, but not to pixels, which are rescaled anyway. */
static void find_packing(source *s) {
  double factor = 1, offset = 0;
  km_hdf5_numbers(s->dataset, "scale_factor", &factor, 1);
  km_hdf5_numbers(s->dataset, "add_offset", &offset, 1);
  const bool unpacks = s->collector->pixels.are_phases || s->collector->matrix;
  s->scale_factor = unpacks ? factor : 1;
  s->add_offset = unpacks ? offset : 0;
  if (!unpacks && (factor != 1 || offset != 0))
    km_warn(s->collector->log,
            "%s: pixels are taken as stored, without scale_factor and add_offset. These "
            "apply with patterns.unit: radians",
            s->place.origin);
}

static km_status open_source(source *s) {
  km_status status = open_file(s);
  if (status == KM_OK) status = open_dataset(s, s->collector);
  if (status == KM_OK && s->group)
    return km_hdf5_group_read(s->group, s->access, s->collector, s->place, s->err);
  if (status == KM_OK) status = check_matlab_class(s);
  if (status == KM_OK) status = find_type(s);
  if (status == KM_OK) status = announce(s);
  if (status == KM_OK) status = check_storage(s);
  if (status == KM_OK && s->collector->matrix && !s->is_matlab)
    status = km_hdf5_place_rows(s->dataset, s->access, s->array.shape.lengths[0], s->place,
                                s->collector, s->err);
  if (status != KM_OK) return status;
  s->missing = km_missing_find(s->file, s->dataset, s->creation, s->type);
  find_packing(s);
  return KM_OK;
}

static km_status read_batch(source *s) {
  hsize_t start[H5S_MAX_RANK] = {0}, lengths[H5S_MAX_RANK];
  const int axes = H5Sget_simple_extent_dims(s->space, lengths, NULL);
  if (axes < 0) return refuse_damage(s);
  start[s->stored_axis] = s->batch.first;
  lengths[s->stored_axis] = s->batch.count;
  const hid_t memory = H5Screate_simple(axes, lengths, NULL);
  if (memory < 0) return refuse_damage(s);
  const bool read =
      H5Sselect_hyperslab(s->space, H5S_SELECT_SET, start, NULL, lengths, NULL) >= 0 &&
      H5Dread(s->dataset, s->memory_type, memory, s->space, H5P_DEFAULT, s->batch.values) >= 0;
  const km_status status = read ? KM_OK : refuse_damage(s);
  H5Sclose(memory);
  return status;
}

static km_status close_source(source *s) {
  const hid_t handles[] = {s->memory_type, s->space, s->type,   s->creation,   s->dataset,
                           s->group,       s->file,  s->access, s->file_access};
  km_hdf5_close(handles, KM_COUNT(handles));
  return KM_OK;
}

/* Runs a step with HDF5's plugins and error printer turned off. Both settings are global, so they
 * are restored afterwards. All calls to HDF5 go through here. */
static km_status with_library(km_status (*step)(source *), source *s) {
  unsigned plugins;
  km_status status;
  if (H5PLget_loading_state(&plugins) < 0 || H5PLset_loading_state(0) < 0) {
    status = km_fail(s->err, KM_ERR_IO, "the HDF5 library cannot start");
  } else {
    H5E_BEGIN_TRY { status = step(s); }
    H5E_END_TRY
    H5PLset_loading_state(plugins);
  }
  return status;
}

static km_status add_batch(source *s, size_t numbers) {
  double *values = s->batch.values;
  for (size_t i = 0; s->missing.wrap != 0 && i < numbers; i++)
    values[i] = km_missing_unwrap(&s->missing, values[i]);
  const km_status status =
      km_missing_check(&s->missing, values, numbers, s->place, s->collector->log, s->err);
  if (status != KM_OK) return status;
  if (s->scale_factor != 1 || s->add_offset != 0)
    for (size_t i = 0; i < numbers; i++) values[i] = values[i] * s->scale_factor + s->add_offset;
  km_array_layout block = s->array;
  block.type =
      (km_number_type){sizeof(double), KM_FLOATING, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
  block.shape.lengths[s->axes.pattern] = s->batch.count;
  return km_array_add(&block, s->axes, values, s->collector, s->err);
}

static km_status read_patterns(source *s) {
  const size_t total = s->array.shape.lengths[s->axes.pattern];
  const size_t n = km_array_pattern_values(&s->array, s->axes) * (s->array.is_complex ? 2 : 1);
  /* A batch is whole chunks if they fit, so that none is decompressed twice. Unless patterns lie
   * along HDF5's first axis, each batch may be a pass over the whole file, so batches are
   * larger. */
  const size_t wanted = s->stored_axis == 0 ? USUAL_BATCH : LARGEST_BATCH;
  const size_t whole_chunks = km_round_up(km_divide_up(wanted, n), s->patterns_in_chunk);
  const size_t at_once = km_min(km_min(whole_chunks, km_divide_up(LARGEST_BATCH, n)), total);
  s->batch.values = km_allocate(at_once * n, sizeof(double), s->err);
  km_status status = s->batch.values ? KM_OK : KM_ERR_MEMORY;
  for (; s->batch.first < total && status == KM_OK; s->batch.first += at_once) {
    s->batch.count = km_min(at_once, total - s->batch.first);
    status = with_library(read_batch, s);
    if (status == KM_OK) status = add_batch(s, s->batch.count * n);
  }
  free(s->batch.values);
  return status;
}

/* Early v7.3 files say "MATLAB 7.0", so any 7.x is accepted, as is the header's version field in
 * either byte order. */
static bool has_matlab_header(const km_stream *stream) {
  return km_stream_shows(stream, 0, "MATLAB 7.", 9) ||
         (!km_stream_shows(stream, 0, "\x89HDF", 4) &&
          (km_stream_shows(stream, 124, "\0\2IM", 4) || km_stream_shows(stream, 124, "\2\0MI", 4)));
}

km_status km_hdf5_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  if (stream->gzipped)
    return km_refuse(err, stream->place, "HDF5 cannot be read through gzip; unpack it with gunzip");
  source s = {.place = stream->place,
              .collector = collector,
              .err = err,
              .is_matlab = has_matlab_header(stream)};
  km_status status = with_library(open_source, &s);
  if (status == KM_OK && !s.group) status = read_patterns(&s);
  with_library(close_source, &s);
  return status;
}
