/** Turns the functions of a result file back into files of Python. */
#ifndef KM_RESULTS_EXTRACT_CODE_H
#define KM_RESULTS_EXTRACT_CODE_H

#include "function/function.h"
#include "results/extract/bundle.h"

/** Adds the files of one function of `list`, and returns its name for a study beside them. */
const char *km_code_extract(km_bundle *bundle, const km_function *list,
                            const km_function *function);

/** Tells whether the result file has too little of a function to run it. */
bool km_code_is_incomplete(const km_function *function);

/** Prints what a function needs besides its files, and what a reader should know of those. */
void km_code_describe(const km_function *function, FILE *out);

#endif
