# Turns pytest files into tests.

# The first python3 on PATH may be pyenv's, which does not see the system's packages.
function(choose_python)
  cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST folders)
  foreach(folder IN LISTS folders ITEMS /usr/bin)
    execute_process(COMMAND ${folder}/python3 -c "import h5py, matplotlib, pandas, pytest, yaml"
                    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
      set(KURAMEM_PYTHON ${folder}/python3 CACHE FILEPATH "The Python that runs the tests" FORCE)
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "The tests need a python3 with h5py, matplotlib, pandas, pytest and PyYAML. "
                      "Put one on PATH, or set KURAMEM_PYTHON.")
endfunction()

if(NOT KURAMEM_PYTHON)
  choose_python()
endif()

# Makes each test_NAME.py of the current folder a test PREFIX_NAME, against the built program.
function(add_pytest_files prefix label)
  set(environment ${test_environment} KURAMEM=$<TARGET_FILE:kuramem> MPIEXEC=${MPIEXEC_EXECUTABLE}
                  PYTHONDONTWRITEBYTECODE=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
  file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
  foreach(script ${scripts})
    cmake_path(GET script STEM name)
    string(REGEX REPLACE "^test_" "${prefix}_" name ${name})
    add_test(NAME ${name} COMMAND ${KURAMEM_PYTHON} -m pytest -v -rsxfE --color=no --durations=5
                                  -p no:cacheprovider ${script})
    # ctest hides the output of a run that passes, so a run with skips but no failure is marked
    # Skipped as a whole. pytest's last line counts failures first and errors last.
    set_tests_properties(${name} PROPERTIES
      LABELS ${label} TIMEOUT 900 ENVIRONMENT "${environment}"
      SKIP_REGULAR_EXPRESSION
        "= ([0-9]+ passed, )?[0-9]+ skipped(, [0-9]+ (deselected|xfailed|xpassed|warnings?))* in ")
  endforeach()
endfunction()
