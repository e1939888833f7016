#include "base/allocation.h"
#include "patterns/files/hdf5_reader.h"

void km_hdf5_close(const hid_t *handles, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (handles[i] > 0) H5Idec_ref(handles[i]);
}

bool km_hdf5_is_stored_here(hid_t dataset) {
  const hid_t creation = H5Dget_create_plist(dataset);
  const bool is_here = creation > 0 && H5Pget_layout(creation) != H5D_VIRTUAL &&
                       H5Pget_external_count(creation) == 0;
  km_hdf5_close(&creation, 1);
  return is_here;
}

size_t km_hdf5_numbers(hid_t object, const char *name, double *values, size_t most) {
  const hid_t attribute = H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : -1;
  if (attribute < 0) return 0;
  const hid_t space = H5Aget_space(attribute);
  const hssize_t count = space < 0 ? 0 : H5Sget_simple_extent_npoints(space);
  const bool read =
      count > 0 && (size_t)count <= most && H5Aread(attribute, H5T_NATIVE_DOUBLE, values) >= 0;
  km_hdf5_close((hid_t[]){space, attribute}, 2);
  return read ? (size_t)count : 0;
}

static herr_t read_whole(hid_t holder, hid_t type, void *out) {
  return H5Iget_type(holder) == H5I_ATTR
             ? H5Aread(holder, type, out)
             : H5Dread(holder, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out);
}

km_phrase km_hdf5_string(hid_t holder) {
  km_phrase phrase = {0};
  const bool is_attribute = H5Iget_type(holder) == H5I_ATTR;
  const hid_t space = (is_attribute ? H5Aget_space : H5Dget_space)(holder);
  const hid_t stored = (is_attribute ? H5Aget_type : H5Dget_type)(holder), type = H5Tcopy(stored);
  if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1) {
    char *text = NULL;
    if (H5Tis_variable_str(type) > 0) {
      if (read_whole(holder, type, (void *)&text) >= 0 && text) km_phrase_add(&phrase, "%s", text);
      H5free_memory(text);
    } else if (H5Tset_size(type, sizeof phrase.text - 1) < 0 ||
               H5Tset_strpad(type, H5T_STR_NULLPAD) < 0 ||
               read_whole(holder, type, phrase.text) < 0) {
      *phrase.text = '\0';
    }
  }
  km_hdf5_close((hid_t[]){type, stored, space}, 3);
  return phrase;
}

km_phrase km_hdf5_text(hid_t object, const char *name) {
  const hid_t attribute = H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : -1;
  const km_phrase phrase = attribute < 0 ? (km_phrase){0} : km_hdf5_string(attribute);
  km_hdf5_close(&attribute, 1);
  return phrase;
}

hid_t km_hdf5_complex_type(hid_t stored) {
  const hid_t type =
      H5Tget_nmembers(stored) == 2 ? H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)) : -1;
  bool fits = type >= 0;
  for (unsigned i = 0; i < 2 && fits; i++) {
    char *name = H5Tget_member_name(stored, i);
    const bool is_imaginary = name && km_is_among(name, "i im imag imaginary");
    fits = name && (is_imaginary || km_is_among(name, "r re real")) &&
           km_hdf5_is_number(H5Tget_member_class(stored, i)) &&
           H5Tinsert(type, name, is_imaginary ? sizeof(double) : 0, H5T_NATIVE_DOUBLE) >= 0;
    H5free_memory(name);
  }
  if (!fits && type >= 0) H5Tclose(type);
  return fits ? type : -1;
}
