#include "base/allocation.h"
#include "cli/duration.h"
#include "suite.h"

static bool means(const char *text, double wanted) {
  double seconds;
  return km_duration_parse(text, &seconds) && seconds == wanted;
}

static void units_may_be_fractional_and_joined(void) {
  CU_ASSERT(means("0s", 0));
  CU_ASSERT(means("90s", 90));
  CU_ASSERT(means("30m", 1800));
  CU_ASSERT(means("1.5H", 5400));
  CU_ASSERT(means("2d1h30m", 178200));
}

static void a_clock_is_read_as_slurm_reads_it(void) {
  CU_ASSERT(means("0:59", 59));
  CU_ASSERT(means("90:07", 5407));
  CU_ASSERT(means("02:08:09", 7689));
  CU_ASSERT(means("1-12", 129600));
  CU_ASSERT(means("1-00:30", 88200));
  CU_ASSERT(means("2-03:04:05", 183845));
}

static void anything_else_is_refused(void) {
  static const char *const texts[] = {
      "",   "90",  "1h30", "s",       "-5s",  "1e3s",   "0x10s",     "nans",  "5 s",           "5w",
      "1:", ":30", "1-",   "1:2:3:4", "1::2", "1.5:00", "UNLIMITED", "1-2-3", "9999999999999s"};
  for (size_t k = 0; k < KM_COUNT(texts); k++) {
    double seconds;
    if (km_duration_parse(texts[k], &seconds)) km_abandon_test(texts[k], __FILE__, __LINE__);
    CU_PASS();
  }
}

KM_SUITE(KM_TEST(units_may_be_fractional_and_joined), KM_TEST(a_clock_is_read_as_slurm_reads_it),
         KM_TEST(anything_else_is_refused))
