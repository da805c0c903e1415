"""Install what the lessons need, the first time, and open JupyterLab on the welcome page.

`python start.py check NOTEBOOK` checks a notebook instead. Other options go to JupyterLab.
"""

import sys

if __name__ == "__main__" and not getattr(sys.flags, "safe_path", False):
    del sys.path[0]  # or a student's own file in this folder could be imported for one of Python's

import ast
import hashlib
import importlib.util
import os
import re
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
# Windows allows a path 259 characters, and JupyterLab has a file about 155 below the environment.
ROOM = 259 - 165
STAMP = "installed.txt"  # marks an environment as ours, and says what it was made from
# A notebook's folder is searched ahead of the libraries and, as its kernel starts, of all else.
LIBRARIES = (
    "epicourse", "numpy", "scipy", "pandas", "matplotlib", "ipywidgets", "ipykernel_launcher",
    "collections", "contextlib", "copyreg", "enum", "fnmatch", "functools", "glob", "importlib",
    "ipaddress", "keyword", "operator", "pathlib", "re", "reprlib", "types", "urllib", "warnings",
)  # fmt: skip
# With any of these, pip would install somewhere else, or not install everything.
UNWANTED = (
    "PIP_USER", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON",
    "PIP_NO_DEPS", "PIP_DRY_RUN", "PIP_REQUIRE_HASHES",
)  # fmt: skip
NO_CONNECTION = r"ConnectionError|ConnectTimeout|ProxyError|SSLError|timed out|connection broken"


def environment() -> Path:
    """`.venv` here or, if it cannot be, a folder in the user's application data."""
    venv = HERE / ".venv"
    if (venv / STAMP).exists() and os.pathsep not in str(venv):
        return venv
    is_taken = venv.exists()  # by an environment of the student's own
    if not (is_taken or os.pathsep in str(venv) or is_too_long(venv)):
        return venv
    venv = application_data() / "epicourse" / hashlib.sha256(os.fsencode(HERE)).hexdigest()[:8]
    if is_too_long(venv):
        sys.exit(
            "This folder's path is too long for Windows, which allows 260 characters. "
            "Move the folder somewhere short, such as C:\\lessons, and try again."
        )
    return venv


def is_too_long(venv: Path) -> bool:
    return WINDOWS and len(str(venv)) > ROOM


def application_data() -> Path:
    if WINDOWS:
        return Path(os.environ.get("LOCALAPPDATA") or Path.home())
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")


def install(venv: Path) -> Path:
    """Make the environment, unless it was made from these very files, and give its Python."""
    python = venv / ("Scripts/python.exe" if WINDOWS else "bin/python")
    digest = hashlib.sha256(os.fsencode(HERE))
    for file in sorted((HERE / "package").rglob("*")):
        if file.suffix in (".py", ".ipynb", ".toml") and file.is_file():
            digest.update(file.read_bytes())
    stamp = venv / STAMP
    if python.exists() and stamp.exists() and stamp.read_text() == digest.hexdigest():
        return python
    if importlib.util.find_spec("ensurepip") is None:
        sys.exit(
            "This Python cannot make an environment. On Debian or Ubuntu, install python3-venv."
        )
    print("Installing what the lessons need into", venv)
    print("This takes a few minutes, once.", flush=True)
    venv.mkdir(parents=True, exist_ok=True)
    try:
        run_step([sys.executable, "-I", "-m", "venv", "--clear", str(venv)])
    finally:
        stamp.write_text("unfinished")
    pip = [str(python), "-P", "-m", "pip", "--disable-pip-version-check"]
    settings = pip_settings(run_step([*pip, "config", "list"]))
    run_step([*pip, "install", "--quiet", ".[lab]"], settings)
    stamp.write_text(digest.hexdigest())
    return python


def pip_settings(listed: str) -> "dict[str, str]":
    """Environment variables for pip: the student's own settings, such as a proxy, less UNWANTED."""
    found = {}
    for section in ("global", "install"):
        for name, value in re.findall(rf"(?m)^{section}\.([\w-]+)=(.*)$", listed):
            found["PIP_" + name.upper().replace("-", "_")] = ast.literal_eval(value)
    found.update(os.environ, PIP_CONFIG_FILE=os.devnull)
    return {name: value for name, value in found.items() if name not in UNWANTED}


def run_step(command: "list[str]", variables: "dict[str, str] | None" = None) -> str:
    """Run one step of the installation, and give what it prints. If it fails, say why and stop."""
    done = subprocess.run(
        command,
        cwd=HERE / "package",  # since pip would read a ; or a [ in its path as more than a name
        env=variables,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        print(done.stdout + done.stderr, flush=True)
        sys.exit("The installation failed. " + advice(done.stdout + done.stderr))
    return done.stdout


def advice(printed: str) -> str:
    if "No space left" in printed or "quota exceeded" in printed:
        return "The disk is full: make room for 1 GB, and try again."
    if re.search(NO_CONNECTION, printed):
        return "Check your connection, and try again."
    return "The reason is above. If it is not clear, send those lines to your instructor."


def require_no_namesakes() -> None:
    """A notebook would import a student's `numpy.py` in place of NumPy."""
    for folder in [HERE, *sorted({notebook.parent for notebook in HERE.glob("*/*.ipynb")})]:
        for library in LIBRARIES:
            if (folder / (library + ".py")).exists():
                sys.exit(
                    f"Rename {folder / library}.py, and try again. "
                    f"The lessons would take it for the library {library}."
                )


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("The lessons need Python 3.11 or later. This is " + sys.version.split()[0] + ".")
    if not (HERE / "package").is_dir():
        sys.exit("Unpack the whole zip first, and run the start.py in the unpacked folder.")
    require_no_namesakes()
    os.environ.pop("PYTHONHOME", None)  # as activating an environment does
    try:
        python = install(environment())
    except OSError as error:
        sys.exit(
            f"{error.strerror}: {error.filename}. "
            "Move this folder to one that you can write to, such as Documents, and try again."
        )
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run start.py again to finish installing.")
    os.environ["PATH"] = str(python.parent) + os.pathsep + os.environ.get("PATH", "")
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    run_module = [str(python), "-P", "-m"]  # -P keeps the current folder's files out of imports
    if arguments[:1] == ["check"]:
        return subprocess.call([*run_module, "epicourse", *arguments])
    os.environ.setdefault("PYTHONSTARTUP", str(HERE / "package/epicourse/lesson/kernel_startup.py"))
    options = ["--ServerApp.root_dir=" + str(HERE), "--LabApp.default_url=/lab/tree/welcome.ipynb"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    try:
        return subprocess.call([*run_module, "jupyterlab", *options, *arguments])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
