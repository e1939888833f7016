add_pytest_files(e2e e2e)

set_property(TEST e2e_combinations PROPERTY TIMEOUT) # A long run may be asked for.
set_property(TEST e2e_combinations APPEND PROPERTY LABELS combinations)
if(KURAMEM_SANITIZE)
  set_property(TEST e2e_combinations APPEND PROPERTY ENVIRONMENT KURAMEM_SANITIZED=1)
endif()

# The longest start first, so that none is left running alone at the end.
set_tests_properties(e2e_combinations e2e_install e2e_manual e2e_nodes e2e_nodes_failing
                     e2e_own_code e2e_pip e2e_resume e2e_slurm_jobs e2e_teams PROPERTIES COST 100)
set_property(TEST e2e_run e2e_search e2e_second_release e2e_study_files APPEND PROPERTY LABELS quick)
