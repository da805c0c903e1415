"""Install what the lessons need, the first time, and open JupyterLab on the welcome page.

`python start.py check NOTEBOOK` checks a notebook instead. Other options go to JupyterLab.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
# Windows allows a path 259 characters, and JupyterLab has a file about 155 below the environment.
ROOM = 259 - 165


def environment() -> Path:
    """`.venv` here or, if that is too deep for Windows, a folder in the user's application data."""
    venv = HERE / ".venv"
    if not WINDOWS or len(str(venv)) <= ROOM or (venv / "installed.txt").exists():
        return venv
    data = Path(os.environ.get("LOCALAPPDATA") or Path.home())
    venv = data / "epicourse" / hashlib.sha256(os.fsencode(HERE)).hexdigest()[:8]
    if len(str(venv)) > ROOM:
        sys.exit(
            "This folder's path is too long for Windows, which allows 260 characters. "
            "Move the folder somewhere short, such as C:\\lessons, and try again."
        )
    return venv


def install(venv: Path) -> Path:
    """Make the environment, unless it was made from these very files, and give its Python."""
    python = venv / ("Scripts/python.exe" if WINDOWS else "bin/python")
    digest = hashlib.sha256(os.fsencode(HERE))
    for file in sorted((HERE / "package").rglob("*")):
        if file.suffix in (".py", ".ipynb", ".toml"):
            digest.update(file.read_bytes())
    stamp = venv / "installed.txt"
    if python.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest():
        return python
    print("Installing what the lessons need into", venv)
    print("This takes a few minutes, once.", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(venv)]):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    pip = [str(python), "-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
    if subprocess.call([*pip, str(HERE / "package") + "[lab]"]):
        sys.exit("The installation failed; see above. Check your connection, and try again.")
    stamp.write_text(digest.hexdigest())
    return python


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("The lessons need Python 3.11 or later. This is " + sys.version.split()[0] + ".")
    if not (HERE / "package").is_dir():
        sys.exit("Unpack the whole zip first, and run the start.py in the unpacked folder.")
    python = install(environment())
    os.environ["PATH"] = str(python.parent) + os.pathsep + os.environ.get("PATH", "")
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    if arguments[:1] == ["check"]:
        return subprocess.call([str(python), "-m", "epicourse", *arguments])
    options = ["--ServerApp.root_dir=" + str(HERE), "--LabApp.default_url=/lab/tree/welcome.ipynb"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    try:
        return subprocess.call([str(python), "-m", "jupyterlab", *options, *arguments])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
