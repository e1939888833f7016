/* A function keeps its name if that leads to a place inside the folder. Otherwise its files go into
 * code-K/, or into notebook/ if it was passed to kuramem.run. */
#include "results/extract/code.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static const char shipped[] = "python:", marker[] = "\n# ---- ";

static bool is_shipped(const km_function *f) {
  return strncmp(f->name, shipped, strlen(shipped)) == 0;
}

static bool names_a_file(const km_function *f) {
  const char *colon = strrchr(f->name, ':');
  return colon - f->name >= 3 && strncmp(colon - 3, ".py", 3) == 0;
}

/* Release 1.1.0 stored only `source`, in which a function's file and its modules are joined. */
static bool has_only_source(const km_function *f) { return !*f->libraries; }

static bool is_installed(const km_function *f) {
  if (is_shipped(f) || names_a_file(f)) return false;
  return has_only_source(f) ? strstr(f->location, "-packages/") != NULL : !*f->files;
}

bool km_code_is_incomplete(const km_function *function) {
  return is_shipped(function) && !*function->files;
}

/* Returns the length of a path's folder, with its last slash. */
static int folder_length(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash + 1 - path) : 0;
}

/* Returns what precedes the colon in a function's name, without a leading "./". */
static const char *stated_place(km_bundle *bundle, const km_function *f) {
  const char *name = f->name + (strncmp(f->name, "./", 2) == 0 ? 2 : 0);
  return km_bundle_text(bundle, "%.*s", (int)(strrchr(name, ':') - name), name);
}

static bool stays_inside(km_bundle *bundle, const km_function *f) {
  return names_a_file(f) && *f->name != '~' && km_is_inner_path(stated_place(bundle, f));
}

/* A name from --set starts from another folder than the study's names, and may clash with them. */
static bool keeps_place(km_bundle *bundle, const km_function *list, const km_function *f) {
  if (!stays_inside(bundle, f)) return false;
  while (!stays_inside(bundle, list) && list != f) list = list->next;
  return strcmp(list->folder, f->folder) == 0;
}

/* Returns the path in the bundle of the file that defines a function. */
static const char *main_file(km_bundle *bundle, const km_function *list, const km_function *f) {
  if (is_shipped(f))
    return km_bundle_text(bundle, "notebook/python-%s.py", f->name + strlen(shipped));
  const char *place = stated_place(bundle, f);
  if (!names_a_file(f)) {
    const bool is_package = strcmp(f->location + folder_length(f->location), "__init__.py") == 0;
    const char *path = "";
    for (size_t length; place[length = strcspn(place, ".")]; place += length + 1)
      path = km_bundle_text(bundle, "%s%.*s/", path, (int)length, place);
    return km_bundle_text(bundle, "%s%s%s.py", path, place, is_package ? "/__init__" : "");
  }
  if (keeps_place(bundle, list, f)) return place;
  size_t number = 1;
  for (; list != f && strcmp(list->location, f->location) != 0; list = list->next) number++;
  return km_bundle_text(bundle, "code-%zu/%s", number, place + folder_length(place));
}

static void add_stored_files(km_bundle *bundle, const char *folder, const char *files) {
  for (const char *end = files + strlen(files); files < end && km_h5_ok(bundle->file);) {
    char *name;
    const size_t size = strtoull(files, &name, 10);
    const char *text = strchr(name, '\n');
    if (*name++ != ' ' || !text || size > (size_t)(end - ++text)) {
      km_h5_reject(bundle->file, "the attribute 'files' of a function");
      return;
    }
    km_bundle_add(bundle, km_bundle_text(bundle, "%s%.*s", folder, (int)(text - 1 - name), name),
                  text, size);
    files = text + size;
  }
}

/* Finds the next line "# ---- PATH" of a joined source, at or after `from`, and gives its path. The
 * text before such a line must name that module, or else the line is one of the user's comments. */
static const char *find_seam(const char *source, const char *from, km_phrase *path) {
  for (const char *at = from; (at = strstr(at, marker)); at++) {
    const char *name = at + strlen(marker);
    const int length = (int)strcspn(name, "\n");
    *path = km_phrase_of("%.*s", length, name);
    if (length < 4 || strncmp(name + length - 3, ".py\n", 4) != 0 || !km_is_inner_path(path->text))
      continue;
    const char *stem = path->text + folder_length(path->text);
    const km_phrase module = km_phrase_of("%.*s", (int)strlen(stem) - 3, stem);
    const char *mention = strstr(source, module.text);
    if ((mention && mention < at) || strcmp(stem, "__init__.py") == 0) return at;
  }
  return NULL;
}

static void add_joined_files(km_bundle *bundle, const char *folder, const char *name,
                             const char *source) {
  km_phrase path;
  const char *text = source;
  for (const char *seam; (seam = find_seam(source, text, &path));
       text = strchr(seam + 1, '\n') + 1) {
    km_bundle_add(bundle, name, text, (size_t)(seam - text));
    name = km_bundle_text(bundle, "%s%s", folder, path.text);
  }
  km_bundle_add(bundle, name, text, strlen(text));
}

/* The source might run as it is and give other numbers, as that of a functools.partial would. */
static void add_fragment(km_bundle *bundle, const char *name, const char *source) {
  const char *text = km_bundle_text(
      bundle,
      "raise NotImplementedError(\"Add the imports and values that this code lacks.\")\n\n%s",
      source);
  km_bundle_add(bundle, name, text, strlen(text));
}

const char *km_code_extract(km_bundle *bundle, const km_function *list,
                            const km_function *function) {
  const km_function *f = function;
  if (!km_text_is_printable(f->name) || !km_text_is_printable(f->libraries) ||
      !km_text_is_printable(f->caveat) || (has_only_source(f) && !*f->source))
    km_h5_reject(bundle->file, "/code");
  if (is_installed(f)) return f->name;
  const bool is_module = !is_shipped(f) && !names_a_file(f);
  const char *file = main_file(bundle, list, f);
  const char *folder = km_bundle_text(bundle, "%.*s", is_module ? 0 : folder_length(file), file);
  if (km_code_is_incomplete(f))
    add_fragment(bundle, file, f->source);
  else if (has_only_source(f))
    add_joined_files(bundle, folder, file, f->source);
  else
    add_stored_files(bundle, folder, f->files);
  if (!km_bundle_find(bundle, file)) km_h5_reject(bundle->file, "/code");
  if (is_module || keeps_place(bundle, list, f)) return f->name;
  return km_bundle_text(bundle, "%s%s", file, strrchr(f->name, ':'));
}

void km_code_describe(const km_function *function, FILE *out) {
  const km_function *f = function;
  km_phrase unused;
  if (is_installed(f))
    fprintf(out, "    It is part of the library %.*s, which you must install.\n",
            (int)strcspn(f->name, ".:"), f->name);
  if (*f->libraries) fprintf(out, "    It ran with %s.\n", f->libraries);
  if (*f->caveat) fprintf(out, "    %s\n", f->caveat);
  if (km_code_is_incomplete(f))
    fprintf(out,
            "    MISSING: its imports, and the values that it took from globals, a closure or a "
            "partial.\n    Only its source was stored.%s\n",
            *f->caveat ? ""
                       : " Its author can add the rest by passing it to kuramem.run\n"
                         "    again, with the same output and this version.");
  else if (has_only_source(f))
    fprintf(out, "    The file is too old to list its libraries, or modules in other folders.\n%s",
            !is_installed(f) && find_seam(f->source, f->source, &unused)
                ? "    Its modules were one text, which was cut at its lines '# ---- FILE.py'.\n"
                : "");
}
