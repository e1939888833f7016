add_test(NAME postprocess COMMAND ${KURAMEM_PYTHON} -m pytest -v -rsxfE --color=no
                                  -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set(environment ${test_environment} KURAMEM=$<TARGET_FILE:kuramem> PYTHONDONTWRITEBYTECODE=1)
set_tests_properties(postprocess PROPERTIES LABELS python TIMEOUT 900 ENVIRONMENT "${environment}")
