kuramem_module(runner
  SOURCES checksums.c job.c review.c rounds.c run.c survey.c
          dispatch/admission.c dispatch/client.c dispatch/collector.c dispatch/dispatcher.c
          dispatch/messages.c dispatch/warnings.c
          estimate/calibrate.c estimate/plan.c estimate/ram_check.c estimate/simulation.c
          network/measures.c network/network.c network/send_network.c network/split.c
          network/supplied.c network/trial_batch.c network/trials.c
          schedule/cost.c schedule/footprint.c schedule/queue.c schedule/shard.c
          schedule/task_groups.c schedule/teams.c schedule/workload.c
          worker/block_results.c worker/run_blocks.c worker/save_network.c worker/worker.c
  USES base ranks function graph study patterns coupling learn dynamics measure network results
  LIBRARIES Threads::Threads)
