import os
import subprocess
import sys

SCRIPT = """
import os, sys
from console.cli import main
early = "numpy" in sys.modules
main(["settings"])
print(early, os.environ["OPENBLAS_NUM_THREADS"], os.environ["MKL_NUM_THREADS"])
"""


def test_the_program_limits_blas_before_numpy_loads_and_keeps_a_users_limit(tmp_path):
    environment = {key: value for key, value in os.environ.items() if "_THREADS" not in key}
    environment |= {"MKL_NUM_THREADS": "3", "CROSSFIX_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True)
    assert done.stdout.splitlines()[-1] == b"False 1 3"
