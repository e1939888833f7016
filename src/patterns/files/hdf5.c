/* One dataset of an HDF5 file, read serially. Nothing in the file can make us open another, be it
 * data or a plugin. */
#include "base/memory.h"
#include "patterns/files/array.h"
#include "patterns/files/format.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_BATCH = 1 << 17, LARGEST_BATCH = 1 << 23 }; /* In values. */

typedef struct {
  km_place place;
  km_error *err;
  hid_t file_access, access, file, dataset, creation, type, space; /* Each is open if positive. */
  km_array_shape shape;
  size_t patterns_in_chunk;
} source;

typedef struct {
  size_t count;
  char *first;
  km_phrase names;
} listing;

bool km_hdf5_test(const km_stream *stream) {
  static const char signature[] = "\x89HDF\r\n\x1A\n";
  /* A user's block of 512, 1024, ... bytes may come first. */
  for (size_t offset = 0; offset < stream->end; offset = km_max(512, 2 * offset))
    if (km_stream_shows(stream, offset, signature, strlen(signature))) return true;
  return false;
}

static herr_t take_innermost(unsigned depth, const H5E_error2_t *entry, void *cause) {
  if (depth == 0 && entry->desc) *(km_phrase *)cause = km_excerpt(entry->desc);
  return 0;
}

/* Must directly follow the call that failed. */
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

static herr_t list_dataset(hid_t group, const char *name, const H5L_info_t *link, void *context) {
  enum { NAMED = 8 };
  listing *found = context;
  if (link->type != H5L_TYPE_HARD) return 0;
  const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
  if (object < 0) return -1;
  const bool is_dataset = H5Iget_type(object) == H5I_DATASET;
  H5Oclose(object);
  if (!is_dataset) return 0;
  if (found->count <= NAMED)
    km_phrase_list(&found->names, found->count < NAMED ? km_excerpt(name).text : "...");
  if (found->count++ == 0) found->first = strdup(name);
  return found->first ? 0 : -1;
}

/* Opens the only dataset, or explains what there is to choose from. */
static km_status search(source *s, const km_collector *collector) {
  const char *wanted = collector->settings->dataset;
  listing found = {0};
  km_status status = KM_OK;
  if (H5Lvisit(s->file, H5_INDEX_NAME, H5_ITER_INC, list_dataset, &found) < 0) {
    status = refuse_damage(s);
  } else if (found.count == 0) {
    status =
        km_refuse(s->err, s->place, "it has no datasets; links to other files are not followed");
  } else if (*wanted) {
    status =
        km_refuse(s->err, s->place, "patterns.dataset: it has no dataset '%s' of its own, only %s",
                  km_excerpt(wanted).text, found.names.text);
  } else if (found.count > 1) {
    status = km_refuse(s->err, s->place, "it has %zu datasets; set patterns.dataset to one of %s",
                       found.count, found.names.text);
  } else {
    km_note(collector->log, "%s: its only dataset is %s", s->place.origin, found.names.text);
    s->dataset = H5Dopen2(s->file, found.first, s->access);
    if (s->dataset < 0) status = refuse_damage(s);
  }
  free(found.first);
  return status;
}

static km_status open_dataset(source *s, const km_collector *collector) {
  const char *wanted = collector->settings->dataset;
  if (*wanted) s->dataset = H5Dopen2(s->file, wanted, s->access);
  const km_status status = s->dataset > 0 ? KM_OK : search(s, collector);
  if (status != KM_OK) return status;
  if ((s->creation = H5Dget_create_plist(s->dataset)) < 0) return refuse_damage(s);
  /* Before asking for the shape, for which a virtual dataset may open its sources. */
  if (H5Pget_layout(s->creation) == H5D_VIRTUAL || H5Pget_external_count(s->creation) != 0)
    return km_refuse(s->err, s->place,
                     "the dataset's values are kept in other files, which are not followed");
  if ((s->type = H5Dget_type(s->dataset)) < 0 || (s->space = H5Dget_space(s->dataset)) < 0)
    return refuse_damage(s);
  return KM_OK;
}

static km_status check_type(const source *s) {
  const H5T_class_t class = H5Tget_class(s->type);
  const bool is_bool = class == H5T_ENUM && H5Tget_nmembers(s->type) == 2; /* As h5py has it. */
  if ((class == H5T_INTEGER || class == H5T_FLOAT || is_bool) && H5Tget_size(s->type) <= 16)
    return KM_OK;
  return km_refuse(s->err, s->place, "the dataset must hold booleans, integers or real numbers");
}

static km_status announce(source *s, km_collector *collector) {
  hsize_t lengths[H5S_MAX_RANK];
  _Static_assert(H5S_MAX_RANK <= KM_MAX_AXES, "every HDF5 shape fits");
  const int axes = H5Sget_simple_extent_dims(s->space, lengths, NULL);
  if (axes < 0) return refuse_damage(s);
  s->shape.axes = (size_t)axes;
  for (int i = 0; i < axes; i++) s->shape.lengths[i] = lengths[i];
  return km_array_expect(&s->shape, s->place, collector, s->err);
}

static km_status check_storage(source *s) {
  if (H5Dget_storage_size(s->dataset) == 0)
    return km_refuse(s->err, s->place, "the dataset was created, but never written");
  s->patterns_in_chunk = 1;
  if (H5Pget_layout(s->creation) != H5D_CHUNKED) return KM_OK;
  hsize_t chunk[H5S_MAX_RANK];
  if (H5Pget_chunk(s->creation, H5S_MAX_RANK, chunk) < 1) return refuse_damage(s);
  s->patterns_in_chunk = km_max(chunk[0], 1);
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
  return KM_OK;
}

static km_status read_batch(const source *s, size_t first, size_t count, double *out) {
  hsize_t start[H5S_MAX_RANK] = {first}, lengths[H5S_MAX_RANK] = {count};
  for (size_t i = 1; i < s->shape.axes; i++) lengths[i] = s->shape.lengths[i];
  const hid_t memory = H5Screate_simple((int)s->shape.axes, lengths, NULL);
  if (memory < 0) return refuse_damage(s);
  const bool read =
      H5Sselect_hyperslab(s->space, H5S_SELECT_SET, start, NULL, lengths, NULL) >= 0 &&
      H5Dread(s->dataset, H5T_NATIVE_DOUBLE, memory, s->space, H5P_DEFAULT, out) >= 0;
  const km_status status = read ? KM_OK : refuse_damage(s);
  H5Sclose(memory);
  return status;
}

static km_status read_patterns(const source *s, km_collector *collector) {
  const size_t total = s->shape.lengths[0], n = collector->frame.rows * collector->frame.columns;
  /* Whole chunks if they fit, so that none is unpacked twice. */
  const size_t whole_chunks = km_round_up(km_divide_up(USUAL_BATCH, n), s->patterns_in_chunk);
  const size_t at_once = km_min(km_min(whole_chunks, km_divide_up(LARGEST_BATCH, n)), total);
  double *pixels = km_collector_room(collector, s->err);
  double *batch = pixels ? km_allocate(at_once * n, sizeof *batch, s->err) : NULL;
  km_status status = batch ? KM_OK : KM_ERR_MEMORY;
  for (size_t first = 0; first < total && status == KM_OK; first += at_once) {
    const size_t count = km_min(at_once, total - first);
    status = read_batch(s, first, count, batch);
    for (size_t k = 0; k < count && status == KM_OK; k++) {
      memcpy(pixels, batch + k * n, n * sizeof *pixels);
      status = km_collector_add(collector, s->err);
    }
  }
  free(batch);
  return status;
}

static km_status read_file(km_place place, km_collector *collector, km_error *err) {
  source s = {.place = place, .err = err};
  km_status status = open_file(&s);
  if (status == KM_OK) status = open_dataset(&s, collector);
  if (status == KM_OK) status = check_type(&s);
  if (status == KM_OK) status = announce(&s, collector);
  if (status == KM_OK) status = check_storage(&s);
  if (status == KM_OK) status = read_patterns(&s, collector);
  const hid_t handles[] = {s.space, s.type, s.creation, s.dataset, s.file, s.access, s.file_access};
  for (size_t i = 0; i < KM_COUNT(handles); i++)
    if (handles[i] > 0) H5Idec_ref(handles[i]);
  return status;
}

km_status km_hdf5_read(km_stream *stream, km_collector *collector, km_error *err) {
  if (stream->gzipped)
    return km_refuse(err, stream->place, "HDF5 cannot be read through gzip; unpack it with gunzip");
  /* Plugins and the error printer are global, and belong to the program that links us. */
  unsigned plugins;
  if (H5PLget_loading_state(&plugins) < 0 || H5PLset_loading_state(0) < 0)
    return km_fail(err, KM_ERR_IO, "the HDF5 library cannot start");
  km_status status;
  H5E_BEGIN_TRY { status = read_file(stream->place, collector, err); }
  H5E_END_TRY
  H5PLset_loading_state(plugins);
  return status;
}
