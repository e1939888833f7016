kuramem_module(runner
  SOURCES job.c run.c dispatch/client.c dispatch/collector.c dispatch/dispatcher.c
          dispatch/messages.c dispatch/warnings.c estimate/memory.c estimate/walltime.c
          network/network.c network/trials.c schedule/cost.c schedule/queue.c schedule/shard.c
          schedule/shard_cost.c
          schedule/task_groups.c worker/block_results.c worker/save_network.c worker/worker.c
  USES base ranks study patterns coupling learn dynamics results
  LIBRARIES Threads::Threads)
