#include "study/paths.h"

#include "base/allocation.h"
#include "study/limits.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

bool km_path_names_font(const char *text) {
  static const char *const extensions[] = {".ttf", ".otf", ".ttc",  ".otc",  ".pfa",
                                           ".pfb", ".cff", ".woff", ".woff2"};
  const char *extension = strrchr(text, '.');
  for (size_t i = 0; extension && i < KM_COUNT(extensions); i++)
    if (strcasecmp(extension, extensions[i]) == 0) return true;
  return strchr(text, '/') != NULL;
}

typedef struct {
  char text[KM_MAX_TEXT_BYTES + 1];
  size_t length;
  bool too_long;
} path_buffer;

/* Drops empty and "." components. ".." stays, as where it leads depends on symbolic links. */
static void append(path_buffer *r, const char *path, size_t length) {
  for (size_t at = 0, step; at < length; at += step + 1) {
    step = strcspn(path + at, "/");
    if (step == 0 || (step == 1 && path[at] == '.')) continue;
    r->too_long |= r->length + 1 + step > KM_MAX_TEXT_BYTES;
    if (r->too_long) return;
    r->text[r->length++] = '/';
    memcpy(r->text + r->length, path + at, step);
    r->length += step;
  }
}

static km_status start_from(path_buffer *r, km_place written, km_error *err) {
  const char *file = written.line ? written.origin : "";
  if (*file != '/') {
    char working[KM_MAX_TEXT_BYTES];
    if (!getcwd(working, sizeof working))
      return km_refuse(err, written, "cannot find the working directory: %s", strerror(errno));
    append(r, working, strlen(working));
  }
  append(r, file, (size_t)(base_name(file) - file));
  return KM_OK;
}

km_status km_path_resolve(const char *path, km_place written, km_arena **arena, const char **out,
                          km_error *err) {
  path_buffer r = {0};
  const char *home = strncmp(path, "~/", 2) == 0 ? getenv("HOME") : NULL;
  if (home && *home == '/') {
    append(&r, home, strlen(home));
    path++;
  } else if (*path != '/') {
    const km_status status = start_from(&r, written, err);
    if (status != KM_OK) return status;
  }
  append(&r, path, strlen(path));
  if (r.length == 0) r.text[r.length++] = '/';
  if (r.too_long)
    return km_refuse(err, written, "the full path of '%s' is longer than the limit of %d bytes",
                     km_excerpt(path).text, KM_MAX_TEXT_BYTES);
  for (const char *at = r.text; *at;)
    if (km_utf8_next(&at) == KM_NOT_UTF8)
      return km_refuse(err, written,
                       "the path '%s' is not UTF-8, so it cannot be recorded; rename the folder",
                       km_excerpt(r.text).text);
  *out = km_arena_copy(arena, r.text, r.length, err);
  return *out ? KM_OK : KM_ERR_MEMORY;
}

static bool suits_a_name(int32_t character) {
  return km_is_printable(character) && character != '/';
}

bool km_name_is_safe(const char *name) {
  if (!*name || *name == '.' || strlen(name) > KM_MAX_NAME_BYTES) return false;
  while (*name)
    if (!suits_a_name(km_utf8_next(&name))) return false;
  return true;
}

km_phrase km_name_from_path(const char *path) {
  const char *at = base_name(path);
  at += strspn(at, ".");
  const char *dot = strrchr(at, '.'), *end = dot ? dot : at + strlen(at);
  km_phrase name = {0};
  while (at < end) {
    const char *start = at;
    const bool suits = suits_a_name(km_utf8_next(&at));
    const int length = suits ? (int)(at - start) : 1;
    if (strlen(name.text) + (size_t)length > KM_MAX_NAME_BYTES) break;
    km_phrase_add(&name, "%.*s", length, suits ? start : "_");
  }
  if (!*name.text) km_phrase_add(&name, "study");
  return name;
}
