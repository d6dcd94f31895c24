import subprocess
import sys

SCRIPT = """
import sys
from klp_exact._support.deferred import defer_numpy_extras
defer_numpy_extras()
from klp_exact.cli import run
assert run(["smith", "-"]) == 0
assert "numpy.f2py.f2py2e" not in sys.modules
import numpy as np
assert np.ma.array([1, 2], mask=[0, 1]).sum() == 1
np.testing.assert_equal(np.polynomial.Polynomial([1, 2])(3), 7)
"""


def test_deferred_parts_of_numpy_stay_unloaded_and_still_work():
    done = subprocess.run([sys.executable, "-c", SCRIPT], input="[2,4]", text=True, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_a_claim_on_a_named_family_loads_no_reader():
    script = (
        "import sys; from klp_exact.cli import run; "
        "assert run('claim oa c1==2 -q 2 -n 2 -t 1 --method structured'.split()) == 0; "
        "assert 'klp_exact.formats' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
