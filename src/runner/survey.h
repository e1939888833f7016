/** Finds the nodes that a job's ranks are on, and what they may use. */
#ifndef KM_RUNNER_SURVEY_H
#define KM_RUNNER_SURVEY_H

#include "ranks/node_limits.h"
#include "ranks/team.h"
#include "runner/schedule/machine.h"

typedef struct {
  km_machine machine;
  km_machine_node *nodes; /**< What the machine points to. */
  size_t own_node;
  km_ram_limit own_limit;
} km_survey;

/** Collective. Like km_team_open, but numbers the ranks node by node, as a schedule takes them to
 *  be. Rank 0 keeps its number. */
void km_team_open_by_node(MPI_Comm comm, km_team *team);

/** Collective, for such a team. Destroy the survey even after a failure. */
km_status km_survey_create(const km_team *team, km_survey *survey, km_error *err);

/** A machine with this CPU's kernel and no other limits. Borrows `nodes`. */
km_machine km_machine_of(const km_machine_node *nodes, size_t node_count);

#endif
