#include "patterns/font.h"

#include <errno.h>
#include <fontconfig/fontconfig.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char default_font[] = "DejaVu Sans Bold";

typedef struct {
  char path[PATH_MAX];
  int index; /* The index of the face within the file. */
} font_file;

static bool has_name(const FcPattern *font, const char *field, const char *name) {
  FcChar8 *value;
  for (int k = 0; FcPatternGetString(font, field, k, &value) == FcResultMatch; k++)
    if (FcStrCmpIgnoreCase(value, (const FcChar8 *)name) == 0) return true;
  return false;
}

static int distance_from(const FcPattern *font, const char *field, int usual) {
  int value = usual;
  FcPatternGetInteger(font, field, 0, &value);
  return abs(value - usual);
}

/* Ranks a font as a match for `name`. Returns 0 if that is its full name, a score that grows with
 * its distance from the regular style if that is its family, and otherwise INT_MAX. */
static int mismatch(const FcPattern *font, const char *name) {
  if (has_name(font, FC_FULLNAME, name)) return 0;
  if (!has_name(font, FC_FAMILY, name)) return INT_MAX;
  return 1 + distance_from(font, FC_WEIGHT, FC_WEIGHT_REGULAR) +
         distance_from(font, FC_SLANT, FC_SLANT_ROMAN) +
         distance_from(font, FC_WIDTH, FC_WIDTH_NORMAL);
}

/* This searches the list of fonts itself, because FcFontMatch substitutes a font if none
 * matches. */
static km_status find_installed(const char *name, font_file *file, km_error *err) {
  FcConfig *config = FcInitLoadConfigAndFonts();
  const FcFontSet *fonts = config ? FcConfigGetFonts(config, FcSetSystem) : NULL;
  int least = INT_MAX;
  for (int k = 0; fonts && k < fonts->nfont; k++) {
    const int distance = mismatch(fonts->fonts[k], name);
    FcChar8 *path;
    if (distance >= least ||
        FcPatternGetString(fonts->fonts[k], FC_FILE, 0, &path) != FcResultMatch)
      continue;
    least = distance;
    snprintf(file->path, sizeof file->path, "%s", (const char *)path);
    FcPatternGetInteger(fonts->fonts[k], FC_INDEX, 0, &file->index);
  }
  if (config) FcConfigDestroy(config);
  if (least < INT_MAX) return KM_OK;
  return km_fail(err, KM_ERR_INPUT,
                 "patterns.font: the font '%s' is not installed. %s, or give a font file's path",
                 name,
                 name == default_font ? "Install fonts-dejavu-core or copy it to ~/.fonts"
                                      : "Choose one that fc-list shows");
}

static km_status find_file(const char *name, font_file *file, km_error *err) {
  if (!strchr(name, '/')) return find_installed(name, file, err);
  snprintf(file->path, sizeof file->path, "%s", name);
  if (access(name, R_OK) == 0) return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "patterns.font: cannot read %s: %s", name, strerror(errno));
}

km_status km_font_open(const char *name, km_font *font, km_error *err) {
  *font = (km_font){.name = *name ? name : default_font};
  font_file file = {0};
  const km_status status = find_file(font->name, &file, err);
  if (status != KM_OK) return status;
  if (FT_Init_FreeType(&font->library))
    return km_fail(err, KM_ERR_MEMORY, "out of memory: FreeType cannot start");
  if (FT_New_Face(font->library, file.path, file.index, &font->face) || !FT_IS_SCALABLE(font->face))
    return km_fail(err, KM_ERR_INPUT,
                   "patterns.font: %s is not an outline font, such as TrueType or OpenType",
                   file.path);
  if (FT_IS_TRICKY(font->face))
    return km_fail(err, KM_ERR_INPUT,
                   "patterns.font: the outlines in %s are wrong without hinting; choose another",
                   file.path);
  return KM_OK;
}

void km_font_close(km_font *font) {
  if (font->library) FT_Done_FreeType(font->library);
}
