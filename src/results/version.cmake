# Writes version.c into the current folder, given GIT, ROOT and VERSION.
set(COMMIT "$Format:%H$") # `git archive` fills this in.
if(NOT COMMIT MATCHES "^[0-9a-f]+$")
  set(COMMIT unknown)
endif()

# A tarball unpacked inside another repository must not take that one's commit.
if(GIT AND EXISTS "${ROOT}/.git")
  execute_process(COMMAND "${GIT}" -C "${ROOT}" rev-parse --verify HEAD RESULT_VARIABLE failed
                  OUTPUT_VARIABLE head OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  execute_process(COMMAND "${GIT}" -C "${ROOT}" --no-optional-locks status --porcelain -uno
                  OUTPUT_VARIABLE changes ERROR_QUIET)
  if(NOT failed)
    set(COMMIT ${head})
    if(changes)
      string(APPEND COMMIT -dirty)
    endif()
  endif()
endif()

configure_file("${CMAKE_CURRENT_LIST_DIR}/version.c.in" version.c @ONLY)
