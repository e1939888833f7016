/** Formats that are not read. They are known so that a refusal can name a way to convert them. */
#ifndef KM_PATTERNS_FILES_FOREIGN_H
#define KM_PATTERNS_FILES_FOREIGN_H

#include "patterns/files/format.h"

/** NULL if the unread stream is none of them. */
const km_format *km_foreign_format_of(const km_stream *stream);

/** The kind of zip archive that has a member of this name, or NULL if the name tells nothing. */
const km_format *km_foreign_archive_with(const char *member);

#endif
