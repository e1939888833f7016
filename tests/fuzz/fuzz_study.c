/* Any bytes are either refused as bad input, or give a study that its resolved text restores. */
#include "fuzz.h"
#include "study/read.h"

static km_status inspect(void *context, const km_pattern_settings *settings,
                         km_pattern_extent *extent, km_error *err) {
  (void)context, (void)settings, (void)err;
  *extent = (km_pattern_extent){.n = 24, .available = 12, .shape = {6, 4}, .digest = 1};
  return KM_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const km_log log = {check_log_line, NULL};
  const km_study_options options = {.inspect_patterns = inspect, .log = &log};
  km_study *study, *restored;
  km_error err;
  const km_status status =
      km_study_parse((const char *)data, size, "/lab/study.yaml", &options, &study, &err);
  if (status != KM_OK) {
    INSIST(status == KM_ERR_INPUT && !study);
    insist_on_printable(err.message);
    return 0;
  }
  const km_findings findings = {study->extents, study->extent_count, study->functions};
  INSIST(km_study_restore(study->resolved, &findings, study->defaults, &restored, &err) == KM_OK);
  INSIST(restored->task_count == study->task_count);
  INSIST(restored->network_count == study->network_count);
  INSIST(restored->trial_count == study->trial_count);
  km_study_destroy(restored);
  km_study_destroy(study);
  return 0;
}
