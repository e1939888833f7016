/** Finds and opens fonts. */
#ifndef KM_PATTERNS_FONT_H
#define KM_PATTERNS_FONT_H

#include "base/error.h"

#include <ft2build.h>
#include FT_FREETYPE_H

typedef struct {
  FT_Library library;
  FT_Face face;
  const char *name; /**< The font's name as messages give it. */
} km_font;

/** Opens a font. `name` is a path with a slash in it, a font's full or family name, or empty for
 *  DejaVu Sans Bold. No other font is ever substituted. Close the font even after a failure. */
km_status km_font_open(const char *name, km_font *font, km_error *err);
void km_font_close(km_font *font);

#endif
