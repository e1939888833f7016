add_pytest_files(e2e e2e)

set_property(TEST e2e_combinations PROPERTY TIMEOUT) # A long run may be asked for.
set_property(TEST e2e_combinations APPEND PROPERTY LABELS combinations)
if(KURAMEM_SANITIZE)
  set_property(TEST e2e_combinations APPEND PROPERTY ENVIRONMENT KURAMEM_SANITIZED=1)
endif()
