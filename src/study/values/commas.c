#include "study/values/commas.h"

#include <string.h>

typedef enum { UNLIKELY, LIKELY, CERTAIN } likelihood;

/* The habits of a whole list, against which one comma is judged. */
typedef struct {
  bool spaces; /* Some comma has a space after it, so one without stands out. */
  bool points; /* Some number has a decimal point. */
} list_style;

static size_t leading_digits(const char *text) { return strspn(text, "0123456789"); }
static const char *magnitude(const km_node *node) { return node->text + (*node->text == '-'); }
static bool is_zero_padded(const char *text) { return text[0] == '0' && km_is_digit(text[1]); }

/* Tells whether an item could continue the number before it, as 024 does in 1,024. */
static bool is_digit_group(const km_node *node) {
  return node->abuts && leading_digits(node->text) == 3 && (!node->text[3] || node->text[3] == '.');
}

/* Rates how likely it is that the comma before item i is a thousands separator. */
static likelihood thousands_separator(const km_node *list, size_t i, list_style style) {
  const char *head = magnitude(list->children[i - 1]);
  if (!is_digit_group(list->children[i]) || !km_is_digits(head) || strlen(head) > 3 || *head == '0')
    return UNLIKELY;
  if (is_zero_padded(list->children[i]->text)) return CERTAIN;
  /* Without spaces, the only sign is a drop in the values, as in [512,1,500]. */
  const bool drops = i > 1 && strlen(head) < 3 && leading_digits(list->children[i - 2]->text) >= 3;
  return style.spaces || drops ? LIKELY : UNLIKELY;
}

static likelihood decimal_comma(const km_node *list, size_t i, list_style style) {
  const km_node *tail = list->children[i];
  if (!tail->abuts || !km_is_digits(tail->text) || !km_is_digits(magnitude(list->children[i - 1])))
    return UNLIKELY;
  if (is_zero_padded(tail->text)) return CERTAIN;
  if (!style.spaces) return UNLIKELY;
  return style.points ? LIKELY : CERTAIN;
}

static km_phrase describe(const km_key *key, const km_node *list, size_t i, bool thousands) {
  km_phrase number = km_phrase_of("%s", list->children[i - 1]->text);
  do km_phrase_add(&number, ",%s", list->children[i++]->text);
  while (thousands && i < list->count && is_digit_group(list->children[i]));
  const char *cause = !thousands                     ? "a decimal comma. Write a decimal point"
                      : key->kind != KM_KIND_INTEGER ? "a thousands separator or a decimal comma. "
                                                       "Write the number with neither"
                                                     : "a thousands separator. Leave it out";
  return km_phrase_of("%s: '%s' looks like %s, or a space after the comma if these are two values",
                      key->name, km_excerpt(number.text).text, cause);
}

static km_status check_list(const km_key *key, const km_node *list, const km_log *log,
                            km_error *err) {
  list_style style = {0};
  for (size_t i = 0; i < list->count; i++) {
    style.spaces |= i > 0 && !list->children[i]->abuts;
    style.points |= strchr(list->children[i]->text, '.') != NULL;
  }
  size_t doubtful = 0;
  for (size_t i = 1; i < list->count; i++) {
    const likelihood thousands = thousands_separator(list, i, style);
    const likelihood decimal =
        key->kind != KM_KIND_INTEGER ? decimal_comma(list, i, style) : UNLIKELY;
    if (thousands == CERTAIN || decimal == CERTAIN)
      return km_refuse(err, list->children[i]->place, "%s", describe(key, list, i, thousands).text);
    if (!doubtful && (thousands || decimal)) doubtful = i;
  }
  if (doubtful)
    km_warn(log, "%s: %s. They are read as two",
            km_place_text(list->children[doubtful]->place).text,
            describe(key, list, doubtful, thousands_separator(list, doubtful, style)).text);
  return KM_OK;
}

/* Where commas mark decimals, 2.000 is two thousand. Only .000 would pass as a whole number. */
static bool warn_of_point(const km_key *key, const km_node *node, const km_log *log) {
  const size_t digits = leading_digits(node->text);
  if (digits > 3 || *node->text == '0' || strcmp(node->text + digits, ".000") != 0) return false;
  km_warn(log,
          "%s: %s: '%s' is read as %.*s. If the point is a thousands separator, "
          "leave it out",
          km_place_text(node->place).text, key->name, node->text, (int)digits, node->text);
  return true;
}

km_status km_commas_check(const km_key *key, const km_node *node, const km_log *log,
                          km_error *err) {
  if (key->kind == KM_KIND_INTEGER) {
    bool warned = warn_of_point(key, node, log);
    for (size_t i = 0; i < node->count && !warned; i++)
      warned = warn_of_point(key, node->children[i], log);
  }
  return node->type == KM_NODE_LIST ? check_list(key, node, log, err) : KM_OK;
}
