# The program carries the Python that runs a user's functions, so it needs no package of ours.
set(host ${PROJECT_SOURCE_DIR}/postprocess/kuramem/_host.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${host})
file(READ ${host} bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
file(CONFIGURE OUTPUT host.c CONTENT "const unsigned char km_host_text[] = {@bytes@ 0};\n" @ONLY)

kuramem_module(function
  SOURCES calls.c fingerprint.c function.c interpreter.c launch.c
          ${CMAKE_CURRENT_BINARY_DIR}/host.c
  USES base graph)
