#include "patterns/files/missing.h"

#include "patterns/files/hdf5_reader.h"

#include <math.h>

double km_hdf5_wrap(hid_t dataset, hid_t type) {
  if (H5Tget_class(type) != H5T_INTEGER) return 0;
  const bool is_signed = H5Tget_sign(type) != H5T_SGN_NONE;
  if (!km_is_among(km_hdf5_text(dataset, "_Unsigned").text, is_signed ? "true" : "false")) return 0;
  return ldexp(is_signed ? 1 : -1, 8 * (int)H5Tget_size(type));
}

/* An attribute may be more precise than the dataset whose values it is to match. */
static void add_mark(km_missing *m, hid_t type, double value, const char *source) {
  const bool is_single = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float);
  m->marks[m->count].value =
      is_single && fabs(value) < 0x1p127 ? (float)value : km_missing_unwrap(m, value);
  m->marks[m->count++].source = source;
}

/* Returns netCDF's default fill value for a type, or NaN for bytes, all of whose values netCDF
 * takes to be valid. */
static double netcdf_default_fill(hid_t type) {
  const size_t size = H5Tget_size(type);
  if (H5Tget_class(type) != H5T_INTEGER) return 0x1.ep122;
  if (size == 1) return NAN;
  const double values = ldexp(1, 8 * (int)size);
  return H5Tget_sign(type) == H5T_SGN_NONE ? values - 1 : 1 - values / 2;
}

static double own_fill(hid_t creation) {
  H5D_fill_value_t kind;
  double fill;
  const bool has_one = H5Pfill_value_defined(creation, &kind) >= 0 &&
                       kind == H5D_FILL_VALUE_USER_DEFINED &&
                       H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &fill) >= 0;
  return has_one && fill != 0 ? fill : NAN;
}

/* Reads the valid range, and converts it to the units of the stored values. */
static void find_valid_range(km_missing *m, hid_t dataset, hid_t type) {
  double low = -INFINITY, high = INFINITY, range[2], factor = 1, offset = 0;
  km_hdf5_numbers(dataset, "valid_min", &low, 1);
  km_hdf5_numbers(dataset, "valid_max", &high, 1);
  const size_t given = km_hdf5_numbers(dataset, "valid_range", range, 2);
  if (given > 0) low = range[0];
  if (given > 1) high = range[1];
  km_hdf5_numbers(dataset, "scale_factor", &factor, 1);
  km_hdf5_numbers(dataset, "add_offset", &offset, 1);
  if (H5Tget_class(type) != H5T_INTEGER) { /* Single precision rounds pi up, past a double's pi. */
    const double rounding = H5Tget_size(type) == 2 ? 0x1p-11 : 0x1p-24;
    low *= low < 0 ? 1 + rounding : 1 - rounding;
    high *= high < 0 ? 1 - rounding : 1 + rounding;
  } else if (factor > 0 && factor != 1 && (low != floor(low) || high != floor(high))) {
    low = floor((low - offset) / factor); /* Fractional limits must refer to unpacked values. */
    high = ceil((high - offset) / factor);
  } else if (km_missing_unwrap(m, low) <= km_missing_unwrap(m, high)) {
    low = km_missing_unwrap(m, low);
    high = km_missing_unwrap(m, high);
  }
  m->valid[0] = low;
  m->valid[1] = high;
}

km_missing km_missing_find(hid_t file, hid_t dataset, hid_t creation, hid_t type) {
  km_missing m = {.ambiguous = NAN, .wrap = km_hdf5_wrap(dataset, type)};
  find_valid_range(&m, dataset, type);
  double values[KM_MAX_MARKS];
  const size_t count = km_hdf5_numbers(dataset, "missing_value", values, KM_MAX_MARKS);
  for (size_t i = 0; i < count; i++) add_mark(&m, type, values[i], "its missing_value");

  const bool is_netcdf = H5Aexists(file, "_NCProperties") > 0 ||
                         H5Aexists(dataset, "_Netcdf4Coordinates") > 0 ||
                         H5Aexists(dataset, "_Netcdf4Dimid") > 0;
  if (km_hdf5_numbers(dataset, "_FillValue", values, 1))
    add_mark(&m, type, values[0], "its _FillValue");
  else if ((is_netcdf && m.wrap == 0) || H5Tget_class(type) != H5T_INTEGER)
    add_mark(&m, type, netcdf_default_fill(type), "netCDF's default fill value");

  /* If `_Unsigned` changes the signedness, netCDF's default fill value lies in the middle of the
   * range, and so may be real data. */
  const double fill = km_missing_unwrap(&m, own_fill(creation));
  if (fill == 1 || (fill == UINT8_MAX && H5Tget_size(type) == 1) || (is_netcdf && m.wrap != 0))
    m.ambiguous = fill;
  else
    add_mark(&m, type, fill, "its fill value");
  return m;
}

static const char *source_of_gap(const km_missing *m, double value) {
  for (size_t k = 0; k < m->count; k++)
    if (value == m->marks[k].value) return m->marks[k].source;
  return value < m->valid[0] || value > m->valid[1] ? "outside its valid range" : NULL;
}

km_status km_missing_check(km_missing *m, const double *values, size_t n, km_place place,
                           const km_log *log, km_error *err) {
  for (size_t i = 0; i < n; i++) {
    const char *source = source_of_gap(m, values[i]);
    if (source)
      return km_refuse(err, place,
                       "values are missing: the dataset holds %g, which is %s. Fill the gaps, or "
                       "leave those patterns out",
                       values[i], source);
    if (values[i] != m->ambiguous) continue;
    km_warn(log, "%s: the dataset holds its fill value, %g, so values may be missing", place.origin,
            values[i]);
    m->ambiguous = NAN;
  }
  return KM_OK;
}
