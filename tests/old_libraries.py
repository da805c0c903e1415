"""A Python like Colab's: old libraries, and no epicourse, arviz-stats or JupyterLab."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import filelock
import nbformat
import pytest
from helpers import STARTUP

PINS = Path(__file__).with_suffix(".txt")
_RUN = """if True:
    import json, sys
    from jupyter_client.manager import start_new_kernel
    manager, client = start_new_kernel(startup_timeout=300, extra_arguments=sys.argv[1:])
    found = []
    for source in json.load(sys.stdin):
        found.append([])
        client.execute_interactive(
            source, output_hook=found[-1].append, stop_on_error=False, timeout=600
        )
    manager.shutdown_kernel(now=True)
    print(json.dumps(found, default=str))
"""


@pytest.fixture(scope="session")
def old_python(request):
    """It is made once, and kept in pytest's cache."""
    folder = request.config.cache.mkdir("old-libraries")
    python, stamp = folder / "venv/bin/python", folder / "installed.txt"
    wanted = sys.version + PINS.read_text()
    with filelock.FileLock(folder / "lock"):
        if not stamp.exists() or stamp.read_text() != wanted:
            venv.create(folder / "venv", clear=True, symlinks=True)
            pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet"]
            subprocess.run([*pip, "--no-deps", "--no-compile", "-r", PINS], env=bare(), check=True)
            stamp.write_text(wanted)
    return python


def bare(**more):
    """Our environment variables, less those that lead to this checkout."""
    kept = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return kept | {"PYTHONPATH": STARTUP} | more


def run_cells(python, sources, folder):
    """The outputs of each piece of code, run in turn by one kernel of that Python."""
    env = bare(IPYTHONDIR=str(folder), JUPYTER_DATA_DIR=str(folder), JUPYTER_PATH="")
    done = subprocess.run(
        [python, "-c", _RUN, "--HistoryManager.enabled=False"],
        input=json.dumps(sources),
        cwd=folder,
        env=env,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    kinds = "stream", "error", "display_data", "execute_result"
    return [
        [nbformat.v4.output_from_msg(m) for m in messages if m["msg_type"] in kinds]
        for messages in json.loads(done.stdout.splitlines()[-1])
    ]
