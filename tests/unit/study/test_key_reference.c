/* The key table, and the texts that are made from it. */
#include "support.h"

#include "study/emit/emit.h"
#include "study/values/scalar.h"

static char *capture(void (*writer)(FILE *)) {
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  REQUIRE(out);
  writer(out);
  REQUIRE(fclose(out) == 0);
  return text;
}

static void every_row_is_complete(void) {
  for (size_t row = 0; row < KM_KEY_COUNT; row++) {
    const km_key *key = &km_keys[row];
    REQUIRE(key->name && key->help);
    CU_ASSERT_PTR_EQUAL(km_key_named(key->name), key);
    CU_ASSERT(!key->fallback != !key->otherwise);
    CU_ASSERT(!strchr(key->help, '|'));
    km_scalar value;
    ASSERT_OK(km_scalar_fallback(key, &value, &km_test_error));
    /* A resolved study is recognised by stating these keys, so all but a file's need a default. */
    CU_ASSERT(key->fallback ||
              !(key->rule_reads & ~(unsigned)KM_READS_WEIGHTS || key->integrators));
  }
}

static void assert_names_every_key(const char *text, const char *before, const char *after) {
  for (size_t row = 0; row < KM_KEY_COUNT; row++) {
    km_phrase entry = {0};
    km_phrase_add(&entry, "%s%s%s", before, km_keys[row].name, after);
    CU_ASSERT(strstr(text, entry.text) != NULL);
  }
}

static void the_reference_has_a_row_for_each_key(void) {
  char *text = capture(km_study_write_reference);
  assert_names_every_key(text, "\n| `", "` | ");
  CU_ASSERT(
      strstr(text,
             "| `learning.weight_bits` | a whole number from 2 to 32, or exact | `exact` |") !=
      NULL);
  free(text);
}

static void the_help_fits_a_terminal(void) {
  char *text = capture(km_study_write_help);
  assert_names_every_key(text, "\n  ", " (");
  for (const char *line = text; *line; line = strchr(line, '\n') + 1)
    ASSERT_AT_MOST((double)strcspn(line, "\n"), 80);
  free(text);
}

static const km_node *member(const km_node *mapping, const char *name) {
  size_t at = 0;
  while (at < mapping->count && strcmp(mapping->children[at]->text, name) != 0) at += 2;
  REQUIRE(at < mapping->count);
  return mapping->children[at + 1];
}

/* JSON is YAML, so our own reader can take the schema apart. */
static void the_schema_is_well_formed_and_has_every_key(void) {
  char *text = capture(km_study_write_schema);
  km_arena *arena = NULL;
  const km_node *root = NULL;
  ASSERT_OK(km_document_parse(text, strlen(text), (km_place){"schema", 1}, &arena, &root,
                              &km_test_error));
  const km_node *definitions = member(root, "definitions");
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    const char *target = member(member(member(root, "properties"), key->name), "$ref")->text;
    const km_node *definition = member(definitions, target + strlen("#/definitions/"));
    CU_ASSERT_STRING_EQUAL(member(definition, "description")->text, key->help);
  }
  CU_ASSERT_STRING_EQUAL(member(member(definitions, "trials"), "default")->text, "100");
  CU_ASSERT_EQUAL(member(member(definitions, "compute"), "properties")->count, 8);
  CU_ASSERT(strstr(text, "{\"enum\": [\"adaptive\", \"euler\", \"rk4\"]}") != NULL);
  km_arena_destroy(arena);
  free(text);
}

KM_SUITE(KM_TEST(every_row_is_complete), KM_TEST(the_reference_has_a_row_for_each_key),
         KM_TEST(the_help_fits_a_terminal), KM_TEST(the_schema_is_well_formed_and_has_every_key))
