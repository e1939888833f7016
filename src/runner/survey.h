/** A survey finds the nodes that a job's ranks are on, and the memory that they may use. */
#ifndef KM_RUNNER_SURVEY_H
#define KM_RUNNER_SURVEY_H

#include "ranks/node_limits.h"
#include "ranks/team.h"
#include "runner/schedule/machine.h"

typedef struct {
  km_machine machine;
  km_machine_node *nodes; /**< The array that `machine` points to. The caller frees it. */
  size_t own_node;
  km_ram_limit own_limit;
} km_survey;

/** Collective. Opens a team with the same rank 0, whose ranks are renumbered node by node. */
void km_team_open_by_node(MPI_Comm comm, km_team *team);

/** Collective over a team from km_team_open_by_node. Free `nodes` even after a failure. */
km_status km_survey_create(const km_team *team, km_survey *survey, km_error *err);

/** Returns a machine that borrows `nodes`, has this CPU's kernel, and has no other limits. */
km_machine km_machine_of(const km_machine_node *nodes, size_t node_count);

#endif
