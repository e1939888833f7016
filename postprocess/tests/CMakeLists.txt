add_pytest_files(postprocess python)
