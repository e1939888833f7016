#include "learn/settings.h"

#include "base/memory.h"

static const struct { const char *name; const char *aliases[8]; unsigned reads; } rules[] = {
    {"hebbian", {"hebb", "hopfield"}, KM_READS_ORDER},
    {"storkey", {NULL}, 0},
    {"diederich-opper-1", {"diederichopperi", "do1", "doi", "rule1", "rulei"}, KM_READS_MARGIN | KM_READS_MAX_SWEEPS},
    {"diederich-opper-2", {"diederichopperii", "do2", "doii", "rule2", "ruleii"}, KM_READS_LAMBDA | KM_READS_DIAGONAL | KM_READS_METHOD | KM_READS_TOLERANCE | KM_READS_MAX_SWEEPS},
    {"pseudoinverse", {"pinv", "projection", "projector", "moorepenrose"}, KM_READS_LAMBDA | KM_READS_ORDER},
};
unsigned km_rule_reads(int rule) { return rules[rule].reads; }
const char *const *km_rule_aliases(int rule) { return rules[rule].aliases; }
const char *km_rule_name(size_t index) { return index < KM_COUNT(rules) ? rules[index].name : NULL; }
