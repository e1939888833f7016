"""A test that is left out does not look like one that passed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import PROJECT

PYTEST = f'"{sys.executable}" -m pytest -rs -p no:cacheprovider test_some.py'


@pytest.mark.parametrize(
    ("test", "properties", "named", "is_skip"),
    [
        ("true", "", "", False),
        ('echo "NOT TESTED avx512"', "", "NOT TESTED avx512", False),
        ('echo "SKIPPED a unit"', "", "SKIPPED a unit", True),
        (PYTEST, "", "no reason", True),
        ("false", "SKIP_RETURN_CODE 1", "SKIPPED by ctest: some", True),
        ("true", "DISABLED ON", "SKIPPED by ctest: some", True),
    ],
    ids=["none", "hardware", "unit", "pytest", "ctest", "disabled"],
)
def test_every_skip_is_named_and_fails_for_root(test, properties, named, is_skip):
    Path("test_some.py").write_text("import pytest\ndef test(): pytest.skip('no reason')\n")
    Path("CTestTestfile.cmake").write_text(
        f"add_test(other true)\nadd_test(some {test})\n"
        f"set_tests_properties(some PROPERTIES LABELS unit {properties})\n"
    )
    subprocess.run(["ctest", "--output-junit", "tests.xml"], capture_output=True, check=True)
    done = subprocess.run([PROJECT / ".ci/skips", "."], capture_output=True, text=True, check=False)
    assert named in done.stdout and bool(named) == bool(done.stdout)
    assert done.returncode == (is_skip and os.geteuid() == 0)
