/** Support for shared file systems: their clients cache file names, and their servers can be
 *  unreachable for a while.
 *
 *  After one node has created, replaced or removed a file, another node may still find the old file
 *  under that name, or none, or fail with ESTALE. That lasts about a second on GlusterFS, and up to
 *  a minute on NFS with its default options. */
#ifndef KM_BASE_FILE_SYSTEM_H
#define KM_BASE_FILE_SYSTEM_H

#include "base/text.h"

#include <stdbool.h>

/** Returns KM_ERR_TRANSIENT if the errno value `code` reports a fault of the file system that may
 *  pass, and `otherwise` for any other cause, such as a full disk. */
km_status km_errno_status(int code, km_status otherwise);

/** Reports errno as the reason why an input file cannot be read. Returns KM_ERR_INPUT, or
 *  KM_ERR_TRANSIENT for a fault that may pass. */
km_status km_refuse_unreadable(km_place place, km_error *err);

/** Reports errno as the reason why `path` cannot be used; `action` is a verb such as "write".
 *  Returns KM_ERR_IO, or KM_ERR_TRANSIENT for a fault that may pass. */
km_status km_fail_with_errno(const char *action, const char *path, km_error *err);

/** Makes this node drop what it has cached about `path`, by listing the file's folder. */
void km_forget_name(const char *path);

/** Calls km_forget_name, and waits while the name gives ESTALE. Call it before using
 *  a file that another node may have changed. Any failure is left for that use to report. */
void km_refresh_name(const char *path);

/** Sleeps before retry number `retry`, counted from 0, and longer for later ones. Returns false
 *  without sleeping once the pauses have outlasted any client's cache of names. */
bool km_pause_before_retry(int retry);

#endif
