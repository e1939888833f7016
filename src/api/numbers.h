/** Makes this thread read and write numbers with a decimal point, whatever locale the program that
 *  calls us has chosen. */
#ifndef KM_API_NUMBERS_H
#define KM_API_NUMBERS_H

#include <locale.h>

/** Returns what km_numbers_restore needs. */
static inline locale_t km_numbers_use_point(void) {
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return plain ? uselocale(plain) : (locale_t)0;
}

static inline void km_numbers_restore(locale_t before) {
  if (before) freelocale(uselocale(before));
}

#endif
