kuramem_module(runner
  SOURCES agenda.c archive.c cost.c dispatcher.c footprint.c forecast.c job.c ledger.c limits.c
          link.c network.c queue.c remarks.c report.c rig.c rounds.c shard.c sheet.c team.c worker.c
  USES base ranks study patterns coupling learn dynamics results
  LIBRARIES Threads::Threads)
