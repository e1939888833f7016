kuramem_module(patterns SOURCES blur.c file.c patterns.c random.c settings.c
               USES base LIBRARIES km::FFTW)

if(KURAMEM_FREETYPE)
  target_sources(km_patterns PRIVATE alphabet.c font.c)
  target_link_libraries(km_patterns PUBLIC Freetype::Freetype Fontconfig::Fontconfig)
else()
  target_sources(km_patterns PRIVATE no_alphabet.c)
endif()
