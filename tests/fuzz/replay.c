/* Stands in for libFuzzer: runs the target once on each file that is named. */
#include "fuzz.h"

int main(int argc, char **argv) {
  static uint8_t data[1 << 20];
  INSIST(argc > 1);
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "rb");
    INSIST(file);
    const size_t size = fread(data, 1, sizeof data, file);
    INSIST(feof(file));
    fclose(file);
    LLVMFuzzerTestOneInput(data, size);
  }
  return EXIT_SUCCESS;
}
