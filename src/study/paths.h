/** Paths and file names in a study. Nothing here looks at a file, so a study means the same on
 *  every rank and after its files have moved. */
#ifndef KM_STUDY_PATHS_H
#define KM_STUDY_PATHS_H

#include "base/arena.h"
#include "base/text.h"

/** Tells a font file, which has a slash or an extension such as .ttf, from a font family's name. */
bool km_path_names_font(const char *text);

/** Makes a path absolute. It is relative to the file in which it was written, or to the working
 *  directory if it was an argument. A leading "~/" is the home directory. */
km_status km_path_resolve(const char *path, km_place written, km_arena **arena, const char **out,
                          km_error *err);

/** Tells whether the text can name a file: 1 to KM_MAX_NAME_BYTES bytes, all printable, with no
 *  slash or leading dot. */
bool km_name_is_safe(const char *name);

/** Returns a file's name without its folder or extension, changed to satisfy km_name_is_safe. */
km_phrase km_name_from_path(const char *path);

#endif
