/** How every kuramem function reports failure. */
#ifndef KURAMEM_STATUS_H
#define KURAMEM_STATUS_H

#ifdef __cplusplus
#define KM_API extern "C" __attribute__((visibility("default")))
#else
#define KM_API __attribute__((visibility("default")))
#endif

typedef enum {
  KM_OK = 0,
  KM_ERR_INPUT = 1,   /**< A study, a file or an argument is wrong. Nothing was written. */
  KM_ERR_MEMORY = 2,  /**< An allocation failed. */
  KM_ERR_IO = 3,      /**< A file could not be read or written. */
  KM_ERR_NUMERIC = 4, /**< A factorisation or an integration broke down. */
  KM_STOPPED = 5      /**< Stopped early on request. Running again resumes the work. */
} km_status;

/** An error message, owned by the caller. Never pass NULL for it. After a failure it says what was
 *  wrong and what is accepted, in UTF-8. */
typedef struct {
  char message[2048];
} km_error;

#endif
