#include "runner/checksums.h"

#include "base/allocation.h"
#include "base/sha256.h"
#include "patterns/files/format.h"
#include "study/input_files.h"
#include "study/values/scalar.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
  FILE *out;
  off_t bytes_left; /* A limit keeps a huge data set from delaying the start of every run. */
} listing;

static void list_file(listing *list, const char *path) {
  struct stat about;
  if (!km_text_is_printable(path) || stat(path, &about) != 0 || !S_ISREG(about.st_mode) ||
      about.st_size > list->bytes_left)
    return;
  FILE *in = fopen(path, "rb");
  if (!in) return;
  list->bytes_left -= about.st_size;
  char digits[KM_SHA256_DIGITS + 1];
  if (km_sha256_of_stream(in, digits)) fprintf(list->out, "%s  %s\n", digits, path);
  fclose(in);
}

static bool is_image(const char *path) {
  km_stream stream;
  km_error unused;
  const km_status status = km_stream_open(&stream, path, &unused);
  const bool found = status == KM_OK && km_format_is_image(km_format_of(&stream), &stream);
  return km_stream_close(&stream, status, &unused) == KM_OK && found;
}

static void list_path(listing *list, const char *path) {
  struct dirent **members;
  const int count = scandir(path, &members, NULL, alphasort);
  if (count < 0) {
    list_file(list, path);
    return;
  }
  for (int k = 0; k < count; k++) {
    char member[PATH_MAX];
    const char *name = members[k]->d_name;
    if (*name != '.' && snprintf(member, sizeof member, "%s/%s", path, name) < PATH_MAX &&
        is_image(member))
      list_file(list, member);
    free(members[k]);
  }
  free(members);
}

km_status km_find_checksums(km_study *study, km_error *err) {
  size_t size, count = 0, capacity = 0;
  listing list = {open_memstream(&study->checksums, &size), 1 << 30};
  const char **seen = NULL;
  km_status status = KM_OK;
  for (km_input_file file = {0};
       list.out && status == KM_OK && km_study_next_input_file(study, &file);) {
    size_t k = 0;
    while (k < count && strcmp(seen[k], file.path) != 0) k++;
    if (k < count || *file.path != '/') continue; /* A font's family has no slash. */
    status = km_reserve(&seen, &capacity, count + 1, sizeof *seen, err);
    if (status == KM_OK) list_path(&list, seen[count++] = file.path);
  }
  free(seen);
  const km_status closed = km_text_stream_close(list.out, err);
  return status == KM_OK ? closed : status;
}
