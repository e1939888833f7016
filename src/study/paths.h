/** Paths and file names in a study. Nothing here looks at a file, so a study means the same on
 *  every rank and after its files have moved. */
#ifndef KM_STUDY_PATHS_H
#define KM_STUDY_PATHS_H

#include "base/arena.h"
#include "base/text.h"

/** Whether a font is given as a file, by a slash or a font's extension, and not as a family. */
bool km_path_names_font(const char *text);

/** Makes a path absolute. It is relative to the file in which it was written, or to the working
 *  directory if it was an argument. A leading "~/" is the home directory. */
km_status km_path_resolve(const char *path, km_place written, km_arena **arena, const char **out,
                          km_error *err);

/** Whether the text is safe as the name of a file. */
bool km_name_is_safe(const char *name);

/** The stem of a file's name, made safe. */
km_phrase km_name_from_path(const char *path);

#endif
