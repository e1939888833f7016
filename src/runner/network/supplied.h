/** These fetch J, the graph or the patterns from a user's function. In a team the first rank calls
 *  the function, and the others get what it returns. */
#ifndef KM_RUNNER_NETWORK_SUPPLIED_H
#define KM_RUNNER_NETWORK_SUPPLIED_H

#include "runner/network/network.h"

/** Begins a call with the task's parameters, seed, N and P. The caller sets the other members. */
km_status km_begin_task_call(km_interpreter *interpreter, const km_task *task, km_call *call,
                             km_error *err);

/** Collective. Calls the task's graph function, as the `call_graph` of a km_build. */
km_status km_supply_graph(const km_learning_problem *problem, km_links *links, km_error *err);

/** Calls a task's graph function on this rank alone, to learn its km_links_count. */
km_status km_inspect_graph_function(km_interpreter *interpreter, const km_task *task,
                                    size_t *entries, km_error *err);

/** Collective. Calls the task's rule. The problem's `context` is the km_network_request. */
km_supply_fn km_supply_weights;

/** Collective. Calls the task's pattern function. Only the first rank fills the P x N `phases`, and
 *  only it can fail. */
km_status km_supply_patterns(const km_network_request *request, double *phases, km_error *err);

/** Calls a task's pattern function on this rank alone, to learn the shape of its pictures. */
km_status km_inspect_pattern_function(km_interpreter *interpreter, const km_task *task,
                                      km_shape *shape, km_error *err);

/** Collective. Lets the first rank's interpreter use the cores of the team's ranks on its node. */
void km_interpreter_join_team(km_interpreter *interpreter, const km_team *team);

#endif
