kuramem_module(patterns
  SOURCES blur.c notes.c patterns.c random.c screening.c settings.c weights.c
          files/colour.c files/exif.c files/hdf5_attributes.c files/hdf5_labels.c
          files/hdf5_listing.c files/labels.c files/missing.c
          files/array.c files/collector.c files/folder.c files/formats.c files/hdf5.c files/idx.c
          files/npy.c files/pnm.c files/read.c files/resample.c files/scale.c files/stream.c
          files/foreign.c files/npz.c files/zip.c
          files/text/csv.c files/text/lines.c files/text/row.c files/text/sample.c
          files/text/matrix.c files/text/table.c
  USES base
  LIBRARIES km::FFTW km::HDF5 ZLIB::ZLIB)

if(KURAMEM_FREETYPE)
  target_sources(km_patterns PRIVATE alphabet.c font.c)
  target_link_libraries(km_patterns PUBLIC Freetype::Freetype Fontconfig::Fontconfig)
else()
  target_sources(km_patterns PRIVATE no_alphabet.c)
endif()

if(KURAMEM_PNG)
  target_sources(km_patterns PRIVATE files/png.c)
  target_link_libraries(km_patterns PUBLIC PNG::PNG)
else()
  target_sources(km_patterns PRIVATE files/no_png.c)
endif()

if(KURAMEM_JPEG)
  target_sources(km_patterns PRIVATE files/jpeg.c)
  target_link_libraries(km_patterns PUBLIC JPEG::JPEG)
else()
  target_sources(km_patterns PRIVATE files/no_jpeg.c)
endif()
