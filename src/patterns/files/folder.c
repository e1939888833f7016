#include "base/file_system.h"
#include "base/text.h"
#include "patterns/files/format.h"

#include <ctype.h>
#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
  size_t count;
  km_phrase names;
  /* This says how to convert the first skipped file that is in a known format with no reader. */
  km_phrase advice;
} ignored_files;

/* Compares two runs of digits by value, and steps over them. */
static int compare_numbers(const char **a, const char **b) {
  const char *x = *a + strspn(*a, "0"), *y = *b + strspn(*b, "0");
  const size_t x_digits = strspn(x, "0123456789"), y_digits = strspn(y, "0123456789");
  *a = x + x_digits;
  *b = y + y_digits;
  return x_digits == y_digits ? strncmp(x, y, x_digits) : x_digits < y_digits ? -1 : 1;
}

/* Compares names with their numbers taken by value and with case ignored. versionsort would put
 * image010 before image9, and Z before a. */
static int in_natural_order(const struct dirent **first, const struct dirent **second) {
  const char *a = (*first)->d_name, *b = (*second)->d_name;
  int order = 0;
  while (order == 0 && (*a || *b))
    order = km_is_digit(*a) && km_is_digit(*b)
                ? compare_numbers(&a, &b)
                : tolower((unsigned char)*a++) - tolower((unsigned char)*b++);
  return order ? order : strcmp((*first)->d_name, (*second)->d_name);
}

static int is_member(const struct dirent *entry) {
  return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

/* Records a skipped item of the folder. `format` is NULL if the item was not opened. */
static km_status pass_over(ignored_files *passed, const char *name, const km_format *format) {
  enum { NAMED = 5 };
  km_phrase_list_few(&passed->names, name, passed->count++, NAMED);
  if (format && !format->read && !*passed->advice.text)
    passed->advice =
        km_phrase_of(". %s is %s. %s", km_excerpt(name).text, format->name, format->advice);
  return KM_OK;
}

static km_status read_member(const char *folder, const char *name, km_pattern_collector *collector,
                             ignored_files *passed, km_error *err) {
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path)
    return km_fail(err, KM_ERR_INPUT, "the path of %s is too long", km_excerpt(name).text);
  struct stat about;
  if (name[0] == '.' || (stat(path, &about) == 0 && !S_ISREG(about.st_mode)))
    return pass_over(passed, name, NULL);
  km_stream stream;
  km_status status = km_stream_open(&stream, path, err);
  if (status == KM_OK) {
    const km_format *format = km_format_of(&stream);
    status = km_format_is_image(format, &stream) ? km_format_read(format, &stream, collector, err)
                                                 : pass_over(passed, name, format);
  }
  return km_stream_close(&stream, status, err);
}

km_status km_folder_read(const char *path, km_pattern_collector *collector, km_error *err) {
  const km_place place = {path, 0};
  struct dirent **members;
  const int count = scandir(path, &members, is_member, in_natural_order);
  if (count < 0) return km_refuse_unreadable(place, err);
  ignored_files passed = {0};
  km_status status = KM_OK;
  for (int i = 0; i < count; i++) {
    if (status == KM_OK) status = read_member(path, members[i]->d_name, collector, &passed, err);
    free(members[i]);
  }
  free(members);
  if (status != KM_OK) return status;
  if (collector->pixels.extent.available == 0)
    return km_refuse(err, place, "this folder has no PNG, JPEG, PBM, PGM or PPM images%s%s%s",
                     passed.count ? ", only " : "", passed.names.text, passed.advice.text);
  if (passed.count)
    km_note(collector->log, "%s: passed over %zu hidden or stray item%s: %s%s", path, passed.count,
            km_plural(passed.count), passed.names.text, passed.advice.text);
  return KM_OK;
}
