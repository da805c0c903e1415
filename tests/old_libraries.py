"""A Python like Colab's: old libraries, and no epicourse, arviz-stats or JupyterLab."""

import os
import subprocess
import sys
import venv
from contextlib import closing
from pathlib import Path

import filelock
import pytest
from helpers import STARTUP

from epicourse.handin.running.kernel import Kernel

PINS = Path(__file__).with_suffix(".txt")


@pytest.fixture(scope="session")
def old_python(request):
    """It is made once, and kept in pytest's cache."""
    folder = request.config.cache.mkdir("old-libraries")
    python, stamp = folder / "venv/bin/python", folder / "installed.txt"
    wanted = sys.version + PINS.read_text()
    with filelock.FileLock(folder / "lock"):
        if not stamp.exists() or stamp.read_text() != wanted:
            venv.create(folder / "venv", clear=True, symlinks=True)
            uv = [sys.executable, "-m", "uv", "--quiet", "--no-cache"]
            install = ["pip", "install", "--python", python, "--no-deps", "-r", PINS]
            subprocess.run([*uv, *install], env=bare(), check=True)
            stamp.write_text(wanted)
    return python


def bare(**more):
    """Our environment variables, less those that lead to this checkout."""
    kept = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return kept | {"PYTHONPATH": STARTUP} | more


def run_cells(python, sources, folder):
    """The outputs of each piece of code, run in turn by one kernel of that Python."""
    env = bare(IPYTHONDIR=str(folder), JUPYTER_DATA_DIR=str(folder), JUPYTER_PATH="")
    with closing(Kernel(folder, env=env, wrap=lambda ours, _: [python, *ours[1:]])) as kernel:
        results = [kernel.run(source, 600) for source in sources]
    assert {result.status for result in results} <= {"ok", "error"}
    return [result.outputs for result in results]
