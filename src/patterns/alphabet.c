/* Draws letters as patterns, white on black. Each glyph's bounding box is centred and scaled,
 * keeping its aspect ratio, until it touches the grid's edges. A pixel is the share of its area
 * that is ink. */
#include "base/allocation.h"
#include "base/hash.h"
#include "base/text.h"
#include "patterns/pixels.h"

#include <ft2build.h>
#include FT_FREETYPE_H
#include FT_BBOX_H
#include FT_OUTLINE_H
#include <errno.h>
#include <fontconfig/fontconfig.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* ---- Finding the font */

typedef struct {
  FT_Library library;
  FT_Face face;
  const char *name;
} typeface;

static const char default_font[] = KM_DEFAULT_FONT;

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

/* `name` is a path with a slash in it, a font's full or family name, or empty for the default. The
 * caller releases `font->library`, even after a failure. */
static km_status open_font(const char *name, typeface *font, km_error *err) {
  *font = (typeface){.name = *name ? name : default_font};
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

/* ---- Drawing the letters */

/* FreeType places points to 1/64 of a bitmap's dot and shades to 1/255. For more precision, each
 * pixel is supersampled as `zoom` x `zoom` dots. */
enum { DOTS_ACROSS = 512, LONGEST_SIDE = 16384 };

typedef struct {
  size_t rows, columns, zoom;
  FT_Bitmap bitmap;
} canvas;

static km_status create_canvas(km_shape size, canvas *c, km_error *err) {
  if (size.rows > LONGEST_SIDE || size.columns > LONGEST_SIDE)
    return km_fail(err, KM_ERR_INPUT, "patterns.size: letters can be up to %d pixels a side",
                   LONGEST_SIDE);
  c->rows = (size_t)size.rows;
  c->columns = (size_t)size.columns;
  c->zoom = km_divide_up(DOTS_ACROSS, km_max(c->rows, c->columns));
  const size_t height = c->rows * c->zoom, width = c->columns * c->zoom;
  c->bitmap = (FT_Bitmap){.rows = (unsigned)height,
                          .width = (unsigned)width,
                          .pitch = (int)width,
                          .buffer = km_allocate(height, width, err),
                          .num_grays = 256,
                          .pixel_mode = FT_PIXEL_MODE_GRAY};
  return c->bitmap.buffer ? KM_OK : KM_ERR_MEMORY;
}

/* Centres and scales the outline to fill the bitmap. Returns false if the outline has no area. */
static bool fit(FT_Outline *outline, const FT_Bitmap *bitmap) {
  FT_BBox ink;
  if (FT_Outline_Get_BBox(outline, &ink) || ink.xMax <= ink.xMin || ink.yMax <= ink.yMin)
    return false;
  const double width = 64.0 * bitmap->width, height = 64.0 * bitmap->rows;
  const double scale =
      fmin(width / (double)(ink.xMax - ink.xMin), height / (double)(ink.yMax - ink.yMin));
  for (FT_Vector *p = outline->points; p < outline->points + outline->n_points; p++) {
    p->x = lround((width + scale * (double)(2 * p->x - ink.xMin - ink.xMax)) / 2);
    p->y = lround((height + scale * (double)(2 * p->y - ink.yMin - ink.yMax)) / 2);
  }
  return true;
}

static void find_ink(const canvas *c, double *pixels) {
  const size_t n = c->rows * c->columns;
  memset(pixels, 0, n * sizeof *pixels);
  const unsigned char *dot = c->bitmap.buffer;
  for (size_t y = 0; y < c->bitmap.rows; y++)
    for (size_t column = 0; column < c->columns; column++) {
      unsigned ink = 0;
      for (size_t x = 0; x < c->zoom; x++) ink += *dot++;
      pixels[y / c->zoom * c->columns + column] += ink;
    }
  for (size_t i = 0; i < n; i++) pixels[i] /= 255 * (double)(c->zoom * c->zoom);
}

/* Draws the letter that `*text` starts with, and moves past it. */
static km_status draw(const typeface *font, const char **text, canvas *c, double *pixels,
                      km_error *err) {
  const char *letter = *text;
  const int32_t character = km_utf8_next(text);
  if (character == KM_NOT_UTF8)
    return km_fail(err, KM_ERR_INPUT, "patterns.letters: this is not UTF-8");
  const unsigned code = (unsigned)character;
  const int length = (int)(*text - letter);

  const FT_UInt glyph = FT_Get_Char_Index(font->face, code);
  if (glyph == 0 || FT_Load_Glyph(font->face, glyph, FT_LOAD_NO_SCALE))
    return km_fail(err, KM_ERR_INPUT,
                   "patterns.letters: %s has no glyph for '%.*s' (U+%04X); choose another "
                   "patterns.font",
                   font->name, length, letter, code);
  FT_Outline *outline = &font->face->glyph->outline;
  if (!fit(outline, &c->bitmap))
    return km_fail(err, KM_ERR_INPUT,
                   "patterns.letters: '%.*s' (U+%04X) has no ink; write the letters without spaces",
                   length, letter, code);
  memset(c->bitmap.buffer, 0, (size_t)c->bitmap.rows * c->bitmap.width);
  if (FT_Outline_Get_Bitmap(font->library, outline, &c->bitmap))
    return km_fail(err, KM_ERR_INPUT, "patterns.font: cannot draw '%.*s' in %s", length, letter,
                   font->name);
  find_ink(c, pixels);
  return KM_OK;
}

static km_status draw_all(const typeface *font, const char *letters, km_choice keep, canvas *c,
                          km_pixels *out, km_error *err) {
  const size_t n = c->rows * c->columns;
  /* Letters that are not kept are drawn into one spare slot. */
  const size_t spare = km_min(keep.count, strlen(letters));
  out->values = km_allocate(km_times(spare + 1, n), sizeof *out->values, err);
  km_status status = out->values ? KM_OK : KM_ERR_MEMORY;
  for (size_t k = 0; *letters && status == KM_OK; k++) {
    double *pixels = out->values + km_min(km_choice_place(keep, k), spare) * n;
    status = draw(font, &letters, c, pixels, err);
    out->extent.digest = km_hash(out->extent.digest, pixels, n * sizeof *pixels);
    out->extent.available++;
    km_shades_add(&out->shades, pixels, n);
  }
  return status;
}

km_status km_alphabet_read(const km_pattern_settings *settings, km_choice keep, const km_log *log,
                           km_pixels *out, km_error *err) {
  (void)log;
  const km_shape size = settings->size;
  *out = (km_pixels){.extent = {size.rows * size.columns, 0, size, KM_HASH_START}};
  if (!*settings->letters) return km_fail(err, KM_ERR_INPUT, "patterns.letters: there are none");
  typeface font;
  canvas c = {0};
  km_status status = open_font(settings->font, &font, err);
  if (status == KM_OK) status = create_canvas(size, &c, err);
  if (status == KM_OK) status = draw_all(&font, settings->letters, keep, &c, out, err);
  free(c.bitmap.buffer);
  if (font.library) FT_Done_FreeType(font.library);
  if (status != KM_OK) {
    free(out->values);
    out->values = NULL;
  }
  return status;
}
