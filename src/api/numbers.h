/** Makes this thread read and write numbers with a decimal point, whatever locale the program that
 *  calls us has chosen. */
#ifndef KM_API_NUMBERS_H
#define KM_API_NUMBERS_H

#include <locale.h>

/** Switches this thread to the C locale. Returns the previous locale, for km_numbers_restore. */
static inline locale_t km_numbers_use_point(void) {
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return plain ? uselocale(plain) : (locale_t)0;
}

static inline void km_numbers_restore(locale_t before) {
  if (before) freelocale(uselocale(before));
}

#endif
