#include "base/allocation.h"
#include "learn/rule.h"

static const km_rule *const rules[] = {&km_hebbian,           &km_storkey,
                                       &km_diederich_opper_1, &km_diederich_opper_2,
                                       &km_pseudoinverse,     &km_given};

const km_rule *km_rule_at(int index) { return index == KM_RULE_OWN ? &km_own_rule : rules[index]; }

const char *km_rule_name(size_t index) {
  return index < KM_COUNT(rules) ? rules[index]->name : NULL;
}

const char *const *km_rule_aliases(int rule) { return km_rule_at(rule)->aliases; }

unsigned km_rule_reads(int rule) { return km_rule_at(rule)->reads; }

unsigned km_rule_reads_on_graph(int rule) {
  return km_rule_reads(rule) | km_rule_at(rule)->on_graph.also_reads;
}
