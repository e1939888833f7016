#include "results/extract/bundle.h"

#include "base/allocation.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void *allocate(km_bundle *bundle, size_t size) {
  km_error err;
  void *memory = km_arena_allocate(&bundle->arena, 1, size, &err);
  if (!memory) km_h5_fail(bundle->file, KM_ERR_MEMORY, "%s", err.message);
  return memory;
}

const char *km_bundle_text(km_bundle *bundle, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *text = allocate(bundle, length < 0 ? SIZE_MAX : (size_t)length + 1);
  if (!text) return "";
  va_start(arguments, format);
  vsnprintf(text, (size_t)length + 1, format, arguments);
  va_end(arguments);
  return text;
}

bool km_is_inner_path(const char *path) {
  for (const char *part = path;; part++) {
    const size_t length = strcspn(part, "/");
    if (length > NAME_MAX || (length <= 2 && strspn(part, ".") == length)) return false;
    part += length;
    if (!*part) return km_text_is_printable(path);
  }
}

const km_bundle_entry *km_bundle_find(const km_bundle *bundle, const char *name) {
  for (const km_bundle_entry *entry = bundle->entries; entry; entry = entry->next) {
    const size_t shared = km_min(strlen(name), strlen(entry->name));
    const char *rest = name[shared] ? name + shared : entry->name + shared;
    if (strncmp(name, entry->name, shared) == 0 && (!*rest || *rest == '/')) return entry;
  }
  return NULL;
}

void km_bundle_add(km_bundle *bundle, const char *name, const char *text, size_t size) {
  km_h5_file *file = bundle->file;
  const km_bundle_entry *other = km_bundle_find(bundle, name);
  if (!km_is_inner_path(name))
    km_h5_fail(file, KM_ERR_INPUT,
               "%s is damaged: the name '%s' would not be that of a file inside the folder",
               file->name, km_excerpt(name).text);
  if (other && (strcmp(other->name, name) != 0 || other->size != size ||
                memcmp(other->text, text, size) != 0))
    km_h5_fail(file, KM_ERR_INPUT, "%s holds two different files that must both be named '%s'",
               file->name, km_excerpt(name).text);
  if (other || !km_h5_ok(file)) return;
  km_bundle_entry **end = &bundle->entries;
  while (*end) end = &(*end)->next;
  *end = allocate(bundle, sizeof **end);
  if (*end) **end = (km_bundle_entry){name, text, .size = size};
}

/* Opens a file under the folder `root` through no symbolic link. With O_CREAT it makes the folders
 * on the way. Returns NULL, with errno set, if it cannot. */
static FILE *open_inside(int root, const char *name, int flags) {
  int at = dup(root);
  for (size_t length; at >= 0; name += length + 1) {
    length = strcspn(name, "/");
    const km_phrase part = km_phrase_of("%.*s", (int)length, name);
    if (name[length] && flags & O_CREAT) (void)mkdirat(at, part.text, 0777); /* It may exist. */
    const int next = openat(at, part.text, O_NOFOLLOW | (name[length] ? O_DIRECTORY : flags), 0666);
    FILE *stream = next < 0 || name[length] ? NULL : fdopen(next, flags & O_CREAT ? "w" : "r");
    const int cause = errno;
    close(at);
    if (stream) return stream;
    at = name[length] ? next : -1;
    if (at != next) close(next);
    errno = cause;
  }
  return NULL;
}

static bool is_absent_or_equal(int root, const km_bundle_entry *entry) {
  FILE *in = open_inside(root, entry->name, O_RDONLY | O_NONBLOCK); /* A pipe must not block. */
  if (!in) return errno == ENOENT;
  size_t at = 0;
  while (at < entry->size && getc(in) == (unsigned char)entry->text[at]) at++;
  const bool is_equal = at == entry->size && getc(in) == EOF && !ferror(in);
  fclose(in);
  return is_equal;
}

static bool write_if_absent(int root, const km_bundle_entry *entry) {
  FILE *out = open_inside(root, entry->name, O_WRONLY | O_CREAT | O_EXCL);
  if (!out) return errno == EEXIST && is_absent_or_equal(root, entry);
  const bool is_written = fwrite(entry->text, 1, entry->size, out) == entry->size;
  return fclose(out) == 0 && is_written;
}

void km_bundle_write(const km_bundle *bundle, const char *folder) {
  km_h5_file *file = bundle->file;
  if (!km_h5_ok(file)) return;
  const int root = mkdir(folder, 0777) == 0 || errno == EEXIST ? open(folder, O_DIRECTORY) : -1;
  if (root < 0) {
    km_h5_fail(file, KM_ERR_INPUT, "cannot make the folder %s: %s", folder, strerror(errno));
    return;
  }
  for (const km_bundle_entry *entry = bundle->entries; entry; entry = entry->next)
    if (!is_absent_or_equal(root, entry))
      km_h5_fail(file, KM_ERR_INPUT,
                 "cannot write %s/%s, as another file or a symbolic link is in the way. Name a "
                 "new folder",
                 folder, entry->name);
  for (const km_bundle_entry *entry = bundle->entries; entry && km_h5_ok(file); entry = entry->next)
    if (!write_if_absent(root, entry))
      km_h5_fail(file, KM_ERR_IO, "cannot write %s/%s: %s", folder, entry->name, strerror(errno));
  close(root);
}
