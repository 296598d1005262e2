import subprocess
import sys


def test_a_script_that_solves_exits_in_silence():
    script = "import darkdecay; darkdecay.solve()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stderr == ""
