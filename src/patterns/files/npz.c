/* Reads NumPy's .npz, which is a zip archive of .npy files. Other zip archives are identified by
 * their members. */
#include "patterns/files/format.h"
#include "patterns/files/sparse/sparse.h"
#include "patterns/files/zip.h"

#include <string.h>

static const char suffix[] = ".npy";

typedef struct {
  size_t count;
  km_phrase names;
  km_zip_member chosen; /* Its name is empty until a member is chosen. */
  const km_format *other_kind;
  bool is_sparse;
} listing;

/* Removes ".npy" from the member's name, as NumPy does. Returns false if the member is not an
 * array. */
static bool name_as_array(km_zip_member *member) {
  char *dot = strrchr(member->name, '.');
  if (!dot || dot == member->name || strcmp(dot, suffix) != 0) return false;
  if (strncmp(member->name, "__MACOSX/", strlen("__MACOSX/")) == 0) return false;
  *dot = '\0';
  return true;
}

static bool is_wanted(const char *name, const char *wanted) {
  const size_t length = strlen(name);
  return !*wanted || (strncmp(wanted, name, length) == 0 &&
                      (!wanted[length] || strcmp(wanted + length, suffix) == 0));
}

static km_status list_arrays(km_zip *zip, const char *wanted, listing *found, km_error *err) {
  enum { NAMED = 8 };
  for (size_t i = 0; i < zip->count; i++) {
    km_zip_member member;
    const km_status status = km_zip_next(zip, &member, err);
    if (status != KM_OK) return status;
    if (!found->other_kind) found->other_kind = km_foreign_archive_with(member.name);
    if (!name_as_array(&member)) continue;
    found->is_sparse |= km_is_among(member.name, "indptr format");
    km_phrase_list_few(&found->names, member.name, found->count++, NAMED);
    if (is_wanted(member.name, wanted)) found->chosen = member;
  }
  return KM_OK;
}

static km_status check_choice(const listing *found, km_place place,
                              const km_pattern_collector *collector, km_error *err) {
  const char *wanted = collector->settings->dataset;
  if (*wanted && *found->chosen.name) return KM_OK;
  if (found->other_kind) return km_format_refuse(found->other_kind, place, err);
  if (found->count == 0)
    return km_refuse(err, place,
                     "it is a zip archive with no NumPy arrays. Unpack it with unzip, and set "
                     "%s to the file or folder inside",
                     km_path_key(collector));
  if (*wanted)
    return km_refuse(err, place, "%s: it has no array '%s', only %s", km_dataset_key(collector),
                     km_excerpt(wanted).text, found->names.text);
  if (found->count > 1)
    return km_refuse(err, place, "it has %zu arrays; set %s to one of %s", found->count,
                     km_dataset_key(collector), found->names.text);
  km_note(collector->log, "%s: its only array is %s", place.origin, found->names.text);
  return KM_OK;
}

static km_status read_array(km_zip *zip, const km_zip_member *member,
                            km_pattern_collector *collector, km_error *err) {
  km_stream stream;
  km_status status = km_zip_unpack(zip, member, &stream, err);
  if (status != KM_OK) return status;
  status = km_npy_test(&stream) ? km_npy_read(&stream, collector, err)
                                : km_refuse(err, zip->place, "its member %s%s is not a NumPy array",
                                            km_excerpt(member->name).text, suffix);
  return km_stream_close(&stream, status, err);
}

km_status km_npz_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  km_zip zip;
  listing found = {0};
  km_status status = km_zip_open(&zip, stream, err);
  if (status == KM_OK) status = list_arrays(&zip, collector->settings->dataset, &found, err);
  const bool is_sparse = found.is_sparse && collector->matrix && !*collector->settings->dataset;
  if (status == KM_OK && !is_sparse) status = check_choice(&found, stream->place, collector, err);
  if (status == KM_OK && !is_sparse) status = read_array(&zip, &found.chosen, collector, err);
  km_zip_close(&zip);
  return status == KM_OK && is_sparse ? km_scipy_read(stream, collector->matrix, err) : status;
}
