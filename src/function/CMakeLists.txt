# The program carries the Python that runs a user's functions, so it needs no package of ours.
# The text has, for each module, a form feed, a line with its name, and its source. launch.c runs
# them in this order and then calls the last one's `serve`, so each follows those that it imports.
set(bytes "")
foreach(module __init__ files sources seeding loading archive labels sparse fingerprints network
               calling checks watching graphs solving batches roles server)
  set(path ${PROJECT_SOURCE_DIR}/postprocess/kuramem/_host/${module}.py)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  string(REPLACE .__init__ "" name kuramem_host.${module})
  string(HEX "${name}\n" heading)
  file(READ ${path} source HEX)
  string(APPEND bytes 0c ${heading} ${source})
endforeach()
string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
file(CONFIGURE OUTPUT host.c CONTENT "const unsigned char km_host_text[] = {@bytes@ 0};\n" @ONLY)

kuramem_module(function
  SOURCES calls.c fingerprint.c function.c interpreter.c launch.c
          ${CMAKE_CURRENT_BINARY_DIR}/host.c
  USES base graph)
