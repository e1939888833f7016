#include "runner/worker/block_source.h"

static bool is_first(const km_block_source *source) {
  int part = 0;
  if (source->parts != MPI_COMM_NULL) MPI_Comm_rank(source->parts, &part);
  return part == 0;
}

const km_block *km_block_source_peek(km_block_source *source) {
  if (source->next == source->count && !source->is_exhausted) {
    if (is_first(source))
      source->count = km_client_fetch(source->client, source->request, source->blocks);
    if (source->parts != MPI_COMM_NULL) {
      MPI_Bcast(&source->count, sizeof source->count, MPI_BYTE, 0, source->parts);
      MPI_Bcast(source->blocks, (int)(source->count * sizeof(km_block)), MPI_BYTE, 0,
                source->parts);
    }
    source->next = 0;
    source->is_exhausted = source->count == 0;
  }
  return source->is_exhausted ? NULL : &source->blocks[source->next];
}

km_block km_block_source_take(km_block_source *source) {
  const km_block block = source->blocks[source->next++];
  if (block.ask_ahead && is_first(source)) km_client_ask_ahead(source->client, source->request);
  return block;
}
