#include "study/emit/emit.h"

#include "base/units.h"
#include "study/limits.h"

#include <inttypes.h>
#include <string.h>

static void write_number(const km_key *key, FILE *out) {
  if (key->kind == KM_KIND_INTEGER)
    fprintf(out, "{\"type\": \"integer\", \"minimum\": %" PRId64 ", \"maximum\": %" PRId64 "}",
            key->low.integer, key->high.integer);
  else
    fprintf(out, "{\"type\": \"number\", \"%s\": %s, \"maximum\": %s}",
            key->flags & KM_ABOVE_LOW ? "exclusiveMinimum" : "minimum",
            km_real_text(key->low.real).text, km_real_text(key->high.real).text);
}

static void write_range(const km_key *key, FILE *out) {
  const bool whole = key->kind == KM_KIND_INTEGER;
  fputs("{\"type\": \"object\", \"additionalProperties\": false, \"properties\": {\"from\": ", out);
  write_number(key, out);
  fputs(", \"to\": ", out);
  write_number(key, out);
  fprintf(out,
          ", \"step\": {\"type\": \"%s\"}, "
          "\"factor\": {\"type\": \"number\", \"exclusiveMinimum\": 0, \"not\": {\"const\": 1}}, "
          "\"count\": {\"type\": \"integer\", \"minimum\": 1, \"maximum\": %d}}, "
          "\"required\": [\"from\", \"to\"], %s}",
          whole ? "integer" : "number", KM_MAX_RANGE_LENGTH,
          whole ? "\"maxProperties\": 3" : "\"minProperties\": 3, \"maxProperties\": 3");
}

/* Writes the schemas that one value, or one item of a list, may match. */
static void write_forms(const km_key *key, FILE *out) {
  if (km_key_is_numeric(key)) {
    write_number(key, out);
    if (key->word && key->kind == KM_KIND_REAL)
      fprintf(out, ", {\"enum\": [\"%s\", false]}", key->word);
    else if (key->word)
      fprintf(out, ", {\"enum\": [\"%s\", %" PRId64 "]}", key->word, key->word_value);
    if (key->flags & KM_SINGLE_VALUE) return;
    fputs(", ", out);
    write_range(key, out);
  } else if (key->flags & KM_BOOLEAN) {
    fputs("{\"type\": \"boolean\"}", out);
  } else if (key->choice) {
    for (size_t i = 0; key->choice(i); i++)
      fprintf(out, "%s\"%s\"", i ? ", " : "{\"enum\": [", key->choice(i));
    fputs("]}", out);
    if (key->kind == KM_KIND_TEXT)
      fputs(", {\"type\": \"string\", \"pattern\": \"^parameters[.].\"}", out);
    if (key->own.role) fputs(", {\"type\": \"string\", \"pattern\": \"^.+:[^:]+$\"}", out);
  } else if (key->kind == KM_KIND_PARAMETER) {
    fputs("{\"type\": [\"number\", \"boolean\"]}, {\"type\": \"string\", \"minLength\": 1}, ", out);
    const km_key reals = km_range_key(key->name, false), integers = km_range_key(key->name, true);
    write_range(&reals, out);
    fputs(", ", out);
    write_range(&integers, out);
  } else if (key->kind == KM_KIND_SHAPE) {
    fputs("{\"type\": \"string\", \"pattern\": \"^[0-9]+ *[xX*\\u00d7] *[0-9]+$\"}", out);
  } else {
    fputs("{\"type\": \"string\", \"minLength\": 1}", out);
  }
}

#define ONE_PARAMETER "{\"$ref\": \"#/definitions/parameter\"}"

static void write_definition(const km_key *key, FILE *out) {
  fprintf(out, "    \"%s\": {\n      \"description\": ", key->name);
  km_quoted_write(key->help, out);
  if (key->kind == KM_KIND_PARAMETER)
    fputs(",\n      \"type\": \"object\", \"additionalProperties\": " ONE_PARAMETER "\n    },\n"
          "    \"parameter\": {\n      \"description\": \"One parameter of a function.\"",
          out);
  km_scalar fallback;
  km_error unused;
  if (key->fallback && km_scalar_fallback(key, &fallback, &unused) == KM_OK) {
    fputs(",\n      \"default\": ", out);
    km_scalar_write(key, fallback, out);
  }
  fputs(",\n      \"anyOf\": [\n        ", out);
  if (key->kind == KM_KIND_CASES) {
    fputs("{\"type\": \"array\", \"minItems\": 1, \"items\": {\"$ref\": \"#/definitions/case\"}}",
          out);
  } else {
    write_forms(key, out);
    if (key->flags & KM_SET) fputs(", {\"enum\": [\"none\", []]}", out);
    if (!(key->flags & KM_SINGLE_VALUE)) {
      fputs(",\n        {\"type\": \"array\", \"minItems\": 1, \"items\": {\"anyOf\": [", out);
      write_forms(key, out);
      fputs("]}}", out);
    }
  }
  fputs("\n      ]\n    },\n", out);
}

static void write_property(bool first, int indent, const char *name, const char *definition,
                           FILE *out) {
  fprintf(out, "%s\n%*s\"%s\": {\"$ref\": \"#/definitions/%s\"}", first ? "" : ",", indent, "",
          name, definition);
}

#define CLOSED_OBJECT "\"type\": \"object\", \"additionalProperties\": false, \"properties\": {"

static void write_section(size_t first, FILE *out) {
  const km_phrase section = km_key_section(&km_keys[first]);
  fprintf(out, "    \"%s\": {" CLOSED_OBJECT, section.text);
  for (size_t row = first; row < KM_KEY_COUNT; row++)
    if (strcmp(km_key_section(&km_keys[row]).text, section.text) == 0)
      write_property(row == first, 6, km_key_leaf(&km_keys[row]), km_keys[row].name, out);
  fputs("\n    }},\n", out);
}

/* Writes the schema of a mapping of the first `rows` keys, by dotted name or in their sections. */
static void write_mapping(size_t rows, int indent, FILE *out) {
  fputs(CLOSED_OBJECT, out);
  for (size_t row = 0; row < rows; row++) {
    const km_phrase section = km_key_section(&km_keys[row]);
    write_property(row == 0, indent + 2, km_keys[row].name, km_keys[row].name, out);
    if (km_key_opens_section(&km_keys[row]))
      write_property(false, indent + 2, section.text, section.text, out);
  }
  fprintf(out,
          "\n%*s}, \"patternProperties\": {\"^parameters[.]\": " ONE_PARAMETER
          "}, \"not\": {\"required\": [\"C\", \"P\"]}",
          indent, "");
}

void km_study_write_schema(FILE *out) {
  fputs("{\n  \"$schema\": \"http://json-schema.org/draft-07/schema#\",\n"
        "  \"title\": \"kuramem study\",\n  ",
        out);
  write_mapping(KM_KEY_COUNT, 2, out);
  fputs(",\n  \"definitions\": {\n", out);
  for (size_t row = 0; row < KM_KEY_COUNT; row++) {
    if (km_key_opens_section(&km_keys[row])) write_section(row, out);
    write_definition(&km_keys[row], out);
  }
  fputs("    \"case\": {", out);
  write_mapping(KM_KEY_NAME, 4, out);
  fputs("}\n  }\n}\n", out);
}
