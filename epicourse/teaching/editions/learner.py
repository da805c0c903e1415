"""`epicourse learn`: the practice edition in a folder that belongs to the learner."""

import os
from collections.abc import Sequence
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching import student_half
from epicourse.teaching.building import lint
from epicourse.teaching.course import Course, material, write_whole
from epicourse.teaching.editions import Edition
from epicourse.teaching.folders import start


def fill(folder: Path) -> tuple[int, int]:
    """Write the files that are missing. Gives how many notebooks were, and how many were there."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Give the name of a folder.")
    try:
        course = Course.find()
    except CourseError:
        course = material()
    course.require_upgraded()
    lessons = course.lessons()
    for lesson in lessons:
        lint.check(lesson)
    files = Edition(practice=True).files(lessons)
    missing = [name for name in files if not os.path.lexists(folder / name)]
    for name in missing:
        write_whole(folder / name, files[name])
    notebooks = [name for name in files if name.endswith(".ipynb")]
    new = [name for name in notebooks if name in missing]
    return len(new), len(notebooks) - len(new)


def open_lab(folder: Path, options: Sequence[str] = ()) -> int:
    # These settings switch off nbgrader's menus, whose Validate would pass any practice notebook.
    settings = [str(Path(__file__).parent / "lab"), os.environ.get("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, settings))
    os.environ.setdefault("PYTHONSTARTUP", str(student_half.PACKAGE / "lesson/kernel_startup.py"))
    welcome = "--LabApp.default_url=/lab/tree/welcome.ipynb"
    return start.launch_lab(folder.resolve(), folder, [welcome, *options])
