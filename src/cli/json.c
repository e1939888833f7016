#include "cli/json.h"

#include <stdio.h>

void km_json_print_text(const char *text) {
  putchar('"');
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    if (*c < ' ' || *c == '"' || *c == '\\')
      printf("\\u%04x", *c);
    else
      putchar(*c);
  }
  putchar('"');
}
