"""The student half as a package that pip installs, with the libraries that it asks for."""

import json

import epicourse
from epicourse.teaching import student_half

#: The oldest and the newest series that the tests run on. The oldest are no newer than Colab's,
#: so that pip upgrades nothing there. A ceiling keeps a release in mid-term from failing a class.
TESTED = {
    "cycler": ("0.12", "0"),
    "ipykernel": ("6.17", "7.4"),
    "ipython": ("7.34", "9"),
    "ipywidgets": ("7.7", "8"),
    "jupyter-client": ("7.4", "8"),
    "jupyterlab": ("4.2", "4"),
    "matplotlib": ("3.9", "3.11"),
    "nbformat": ("5.10", "5"),
    "numpy": ("2.0", "2.4"),
    "pandas": ("2.2", "3.1"),
    "pyzmq": ("26.2", "27"),
    "rich": ("13.9", "15"),
    "scipy": ("1.15", "1.17"),
    "typer": ("0.15", "0"),
}
#: A Python that came out after those series has no wheels of them, so it gets no ceilings.
_TOO_NEW = "3.15"
_PYPROJECT = """\
[build-system]
requires = ["hatchling>=1.25"]
build-backend = "hatchling.build"

[project]
name = "epicourse-student"
version = "{version}"
requires-python = ">=3.11"
dependencies = {dependencies}

[project.optional-dependencies]
lab = {lab}

[project.scripts]
epicourse = "epicourse.cli:main"

[tool.hatch.build.targets.wheel]
packages = ["epicourse"]
"""


def requirements() -> list[str]:
    found = []
    for name, (oldest, newest) in TESTED.items():
        *series, last = newest.split(".")
        ceiling = ".".join([*series, str(int(last) + 1)])
        found.append(f"{name}>={oldest},<{ceiling}; python_version < '{_TOO_NEW}'")
        found.append(f"{name}>={oldest}; python_version >= '{_TOO_NEW}'")
    return found


def files(released: dict[str, bytes]) -> dict[str, bytes]:
    """The package's files. `epicourse check` compares with `released`, given by assignment."""
    found = {name: file.read_bytes() for name, file in student_half.files().items()}
    for assignment, notebook in released.items():
        found[f"epicourse/handin/released/{assignment}.ipynb"] = notebook
    # JupyterLab is an extra, which start.py asks for: on Colab it would upgrade other packages.
    lab = [item for item in requirements() if item.startswith("jupyterlab")]
    pyproject = _PYPROJECT.format(
        version=epicourse.__version__,
        dependencies=json.dumps([item for item in requirements() if item not in lab], indent=2),
        lab=json.dumps(lab, indent=2),
    )
    return found | {"pyproject.toml": pyproject.encode()}
