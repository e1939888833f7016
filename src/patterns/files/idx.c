/* Reads IDX, the format of MNIST. Its header is two zero bytes, a type code, the number of axes,
 * and their lengths. */
#include "base/allocation.h"
#include "patterns/files/array.h"
#include "patterns/files/format.h"

static const km_number_type types[] = {
    [0x08] = {1, KM_UNSIGNED, true}, [0x09] = {1, KM_SIGNED, true},
    [0x0B] = {2, KM_SIGNED, true},   [0x0C] = {4, KM_SIGNED, true},
    [0x0D] = {4, KM_FLOATING, true}, [0x0E] = {8, KM_FLOATING, true},
};

bool km_idx_test(const km_stream *stream) {
  const unsigned char *head = stream->buffer;
  return stream->end >= 4 && head[0] == 0 && head[1] == 0 && head[2] < KM_COUNT(types) &&
         types[head[2]].size > 0 && head[3] > 0 && head[3] <= KM_MAX_AXES;
}

km_status km_idx_read(km_stream *stream, km_pattern_collector *collector, km_error *err) {
  unsigned char word[4];
  km_status status = km_stream_read(stream, word, sizeof word, err);
  if (status != KM_OK) return status;
  km_array_layout array = {.shape.axes = word[3], .type = types[word[2]]};
  for (size_t i = 0; i < array.shape.axes; i++) {
    status = km_stream_read(stream, word, sizeof word, err);
    if (status != KM_OK) return status;
    array.shape.lengths[i] = km_unsigned_at(word, sizeof word, true);
  }
  return km_array_read(&array, stream, collector, err);
}
