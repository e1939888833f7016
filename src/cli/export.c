#include "results/export.h"
#include "base/file_system.h"
#include "cli/command.h"

static km_status act(const km_arguments *arguments, km_error *err) {
  km_refresh_name(arguments->operands[0]);
  return (arguments->points ? km_results_export_points : km_results_export)(arguments->operands[0],
                                                                            stdout, err);
}

const km_command km_export_command = {
    .name = "export",
    .operands = "OUT.h5",
    .summary = "Print the finished tasks, or their means over seeds, as CSV.",
    .options = KM_OPTION_POINTS,
    .act = act};
