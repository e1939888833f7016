#include "runner/survey.h"

#include "base/allocation.h"
#include "dynamics/kernel.h"
#include "ranks/agree.h"

#include <math.h>

void km_team_open_by_node(MPI_Comm comm, km_team *team) {
  km_team given;
  km_team_open(comm, &given);
  int node = given.rank;
  MPI_Bcast(&node, 1, MPI_INT, 0, given.node);
  MPI_Comm sorted;
  MPI_Comm_split(given.all, 0, node, &sorted);
  km_team_open(sorted, team);
  MPI_Comm_free(&sorted);
  km_team_close(&given);
}

km_machine km_machine_of(const km_machine_node *nodes, size_t node_count) {
  const km_kernel *kernel = km_kernel_get(KM_LANES_KERNEL, km_kernel_widest(), KM_SINGLE);
  km_machine machine = {.nodes = nodes,
                        .node_count = node_count,
                        .shared_bytes = INFINITY,
                        .address_bytes = INFINITY,
                        .lanes = kernel->lanes,
                        .vector_lanes = kernel->lanes_per_vector,
                        .pace = {1, 1}};
  for (size_t node = 0; node < node_count; node++) machine.ranks += nodes[node].ranks;
  return machine;
}

km_status km_survey_create(const km_team *team, km_survey *survey, km_error *err) {
  const bool is_first = team->node_rank == 0;
  int numbers[2] = {0}; /* This node's index, and the number of nodes. */
  if (is_first) {
    MPI_Comm_rank(team->leaders, &numbers[0]);
    MPI_Comm_size(team->leaders, &numbers[1]);
  }
  MPI_Bcast(numbers, 2, MPI_INT, 0, team->node);
  const size_t count = (size_t)numbers[1];
  *survey = (km_survey){.nodes = km_allocate(count, sizeof(km_machine_node), err),
                        .own_node = (size_t)numbers[0]};
  const km_status status = km_agree(team->all, survey->nodes ? KM_OK : KM_ERR_MEMORY, err);
  if (status != KM_OK) return status;

  double shared = INFINITY;
  if (is_first) {
    survey->own_limit = km_node_ram_limit("");
    shared = km_shared_memory_room();
    km_machine_node *own = &survey->nodes[survey->own_node];
    own->ranks = team->node_size;
    own->bytes = survey->own_limit.bytes;
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, survey->nodes, sizeof *own, MPI_BYTE, team->leaders);
  }
  MPI_Bcast(survey->nodes, (int)(count * sizeof *survey->nodes), MPI_BYTE, 0, team->node);
  survey->machine = km_machine_of(survey->nodes, count);
  MPI_Allreduce(&shared, &survey->machine.shared_bytes, 1, MPI_DOUBLE, MPI_MIN, team->all);
  const double room = km_address_space_room();
  MPI_Allreduce(&room, &survey->machine.address_bytes, 1, MPI_DOUBLE, MPI_MIN, team->all);
  return KM_OK;
}
