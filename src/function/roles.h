/** The table of the roles that a user's function can have. postprocess/kuramem/_host/roles.py has
 *  the other end of each role's messages. */
#ifndef KM_FUNCTION_ROLES_H
#define KM_FUNCTION_ROLES_H

#include <stdbool.h>

/** A network's functions are called once each when it is built, in this order.
 *  KM_ROLES sizes km_fingerprint, which result files store, so a new role needs its own dataset. */
typedef enum { KM_ROLE_PATTERNS, KM_ROLE_RULE, KM_ROLES } km_role;

/** The forms of J that a rule may return, as positions in its `results`. */
enum {
  KM_RETURNS_DENSE,     /**< The result is the N x N matrix itself. */
  KM_RETURNS_HERMITIAN, /**< The result is one factor L, and J = L L'. */
  KM_RETURNS_FACTORS,   /**< The result is two factors, and J = L R'. */
  KM_RETURNS_ENTRIES    /**< The result is a list of km_element. On a graph it always is. */
};

typedef struct {
  const char *name;    /**< Requests and result files name the role by this word. */
  bool takes_patterns; /**< The function gets the stored phases and the graph, besides N and P. */
  const char *results[5]; /**< The names of the forms that its result may take, ending with NULL. */
  int size_counts[4];     /**< For each form, the number of sizes that precede the arrays. */
} km_role_row;

extern const km_role_row km_roles[KM_ROLES];

#endif
