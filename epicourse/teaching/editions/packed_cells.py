"""Cells that carry code, packed into one line and folded.

JupyterLab folds a cell by its metadata and Colab by its title. VS Code goes by neither, so what
must be out of sight everywhere is packed, and only a few short lines are left to fold.
"""

import base64
import zlib
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from epicourse.teaching import student_half

TAG = "carried"
#: How the grader knows such a cell when an editor has stripped its metadata.
MARK = "# epicourse: carried"
_NEED_AN_INSTALLATION = ("epicourse/__main__.py", "epicourse/cli/", "epicourse/handin/")


def package(*, practice: bool = False, data: dict[str, bytes] | None = None) -> NotebookNode:
    """The cell that makes `import epicourse` work where it is not installed, and writes `data`."""
    left_out: tuple[str, ...] = _NEED_AN_INSTALLATION
    if not practice:
        left_out += ("epicourse/practice/",)
    files = {
        name: file.read_text(encoding="utf-8")
        for name, file in student_half.files().items()
        if not name.startswith(left_out)
    }
    loader = Path(__file__).with_name("loader.py").read_text(encoding="utf-8")
    packed = pack(f"{loader}\n\nload({files!r})\nunpack({data or {}!r})\n")
    return cell(
        "carried-package",
        "Run this cell first. It holds the course's data, figures and checks.",
        f'import base64, zlib\nexec(zlib.decompress(base64.b64decode("{packed}")), {{}})\n'
        'print("The course\'s code is ready.")',
    )


def place(among: list[NotebookNode]) -> int:
    """Where a carried cell goes: ahead of all other code."""
    return next((k for k, found in enumerate(among) if found.cell_type == "code"), len(among))


def pack(text: str) -> str:
    return base64.b64encode(zlib.compress(text.encode(), 9)).decode()


def cell(cell_id: str, title: str, code: str) -> NotebookNode:
    metadata = {
        "cellView": "form",
        "deletable": False,
        "editable": False,
        "jupyter": {"source_hidden": True},
        "tags": [TAG],
    }
    source = f"# @title {title}\n{MARK}, packed. It installs nothing. Leave it as it is.\n{code}"
    return new_code_cell(source, id=cell_id, metadata=metadata)
