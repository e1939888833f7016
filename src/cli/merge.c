#include "results/resume/merge.h"
#include "cli/command.h"

static km_status act(const km_arguments *arguments, km_error *err) {
  const km_job_options *job = &arguments->job;
  if (!job->output) return km_fail(err, KM_ERR_INPUT, "usage: kuramem merge -o OUT.h5 PART.h5...");
  return km_results_merge(job->output, arguments->operands, arguments->operand_count,
                          job->overwrite, job->accept_changed_code, &job->log, err);
}

const km_command km_merge_command = {.name = "merge",
                                     .operands = "-o OUT.h5 PART.h5...",
                                     .summary = "Join the shards of a study.",
                                     .options = KM_OPTION_OUTPUT | KM_OPTION_OVERWRITE |
                                                KM_OPTION_ACCEPT_CHANGED_CODE,
                                     .act = act};
