/** The table of the roles that a user's function can have. postprocess/kuramem/_host/roles.py has
 *  the other end of each role's messages. */
#ifndef KM_FUNCTION_ROLES_H
#define KM_FUNCTION_ROLES_H

#include <stdbool.h>

typedef enum {
  /** These three are called once for each network, to build it. */
  KM_ROLE_PATTERNS,
  KM_ROLE_RULE,
  KM_ROLE_GRAPH,
  /** These three are called for each batch of trials. */
  KM_ROLE_CUE,
  KM_ROLE_MODEL,
  KM_ROLE_MEASURE,
  KM_ROLES
} km_role;

/** A network's fingerprint has a part for the patterns, and one for J. Files fix this count. */
enum { KM_FINGERPRINT_PARTS = 2 };

/** The forms of J that a rule may return, as positions in its `results`. */
enum {
  KM_RETURNS_DENSE,     /**< The result is the N x N matrix itself. */
  KM_RETURNS_HERMITIAN, /**< The result is one factor L, and J = L L'. */
  KM_RETURNS_FACTORS,   /**< The result is two factors, and J = L R'. */
  KM_RETURNS_ENTRIES    /**< The result is a list of km_element. On a graph it always is. */
};

typedef struct {
  const char *name; /**< Requests and result files name the role by this word. */
  /** The role whose part of the fingerprint it writes, or KM_ROLES for none. A graph writes the
   *  rule's part. A user's rule then replaces that, since its J is cut to the graph's links. */
  km_role fingerprinted_as;
  const char *results[5]; /**< The names of the forms that its result may take, ending with NULL. */
  int size_counts[4];     /**< For each form, the number of sizes that precede the arrays. */
} km_role_row;

extern const km_role_row km_roles[KM_ROLES];

#endif
