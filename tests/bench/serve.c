/* Prints how many trials a second rank 0 hands out and takes back, when rank 1 returns each at once
 * without running it:  mpirun -n 2 bench_serve STUDY.yaml SCRATCH.h5 */
#include "base/clock.h"
#include "runner/dispatch/client.h"

#include <stdio.h>
#include <stdlib.h>

static km_error err;

static void require(km_status status) {
  if (status == KM_OK) return;
  fprintf(stderr, "%s\n", err.message);
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

static void serve(km_job *job) {
  km_dispatcher *dispatcher;
  require(km_dispatcher_create(job, &dispatcher, &err));
  km_client_close(&(km_client){.job = job, .dispatcher = dispatcher});
  require(km_dispatcher_finish(dispatcher, &err));
}

static void return_blocks(km_job *job) {
  static const km_trial_result trials[1 << 16];
  static const int64_t no_overlaps[1];
  km_client client = {.job = job};
  km_block blocks[KM_MOST_BLOCKS];
  size_t total = 0, chunks = 0;
  const double began = km_now();
  for (size_t count;
       (count = km_client_fetch(&client, (km_request){.want = KM_WANTS_TRIALS}, blocks)); chunks++)
    for (const km_block *b = blocks; b < blocks + count; b++) {
      const km_report_entry entry = {.row = b->row,
                                     .first = b->first,
                                     .count = b->count,
                                     .is_finished = true,
                                     .fresh = b->count,
                                     .network = {.rank = -1, .converged = true}};
      require(km_client_add(&client, &entry, trials, no_overlaps, &err));
      total += b->count;
    }
  const double seconds = km_now() - began;
  printf("%.0f %.0f\n", (double)total / seconds, (double)chunks / seconds);
  km_client_close(&client);
}

int main(int argc, char **argv) {
  if (argc != 3) return EXIT_FAILURE;
  MPI_Init(NULL, NULL);
  const km_job_options options = {
      .study_path = argv[1], .output = argv[2], .shard_count = 1, .overwrite = true};
  km_job job;
  require(km_job_open(MPI_COMM_WORLD, &options, &job, &err));
  require(km_writer_open(job.team.all, job.output, job.study, &job.writer, &err));
  (job.team.rank == 0 ? serve : return_blocks)(&job);
  require(km_writer_close(job.writer, &err));
  km_job_close(&job);
  MPI_Finalize();
  return EXIT_SUCCESS;
}
