kuramem_module(patterns
  SOURCES blur.c choice.c name_order.c names.c notes.c patterns.c random.c screening.c settings.c
          weights.c
          files/colour.c files/exif.c files/hdf5_attributes.c files/hdf5_labels.c
          files/hdf5_listing.c files/labels.c files/missing.c
          files/array.c files/collector.c files/folder.c files/formats.c files/hdf5.c files/idx.c
          files/npy.c files/pnm.c files/read.c files/resample.c files/scale.c files/stream.c
          files/foreign.c files/npz.c files/zip.c
          files/text/csv.c files/text/lines.c files/text/row.c files/text/sample.c
          files/text/edge_layout.c files/text/edge_list.c files/text/matrix.c
          files/text/notation.c files/text/table.c
          files/sparse/hdf5_group.c files/sparse/market.c files/sparse/scipy.c files/sparse/sparse.c
  USES base graph
  LIBRARIES km::FFTW km::HDF5 ZLIB::ZLIB)

# Without its library, a reader is replaced by a stub that refuses.
function(add_reader option stub sources libraries)
  if(${option})
    target_sources(km_patterns PRIVATE ${sources})
    target_link_libraries(km_patterns PUBLIC ${libraries})
  else()
    target_sources(km_patterns PRIVATE ${stub})
  endif()
endfunction()

add_reader(KURAMEM_FREETYPE no_alphabet.c alphabet.c "Freetype::Freetype;Fontconfig::Fontconfig")
add_reader(KURAMEM_PNG files/no_png.c files/png.c PNG::PNG)
add_reader(KURAMEM_JPEG files/no_jpeg.c files/jpeg.c JPEG::JPEG)
