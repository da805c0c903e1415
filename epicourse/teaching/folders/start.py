"""Making a course folder, and opening JupyterLab on one."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching import gradebook
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import Course, Lesson, Say, is_litter, material, write_whole
from epicourse.teaching.folders import upgrade

_IGNORE = """\
.ipynb_checkpoints/
/*.zip
/course/*
!/course/nbgrader_config.py
!/course/settings.toml
"""


def init(directory: Path, say: Say = print, assignment: str | None = None) -> Course:
    """Copy the manual and the lessons, or just one, into a new folder and build them."""
    if directory.is_file() or not all(is_litter(path.name) for path in directory.glob("*")):
        raise CourseError(f"{directory} is in use. Give the name of a new or empty folder.")
    origin, course = material(), Course(directory.resolve())
    course.check_path()
    litter = shutil.ignore_patterns(".*", "__pycache__")
    parts = [Path("docs")]
    for lesson in origin.lessons(assignment):
        parts += [Path(top, lesson.assignment) for top in ("source", "solutions", "tests/answers")]
    for part in parts:
        if (origin.root / part).is_dir():
            shutil.copytree(origin.root / part, course.root / part, ignore=litter)
    (course.state / "submitted").mkdir(parents=True)
    for name in ("nbgrader_config.py", "settings.toml"):
        shutil.copy(Path(__file__).parent / "new_course" / name, course.state)
    (course.root / ".gitignore").write_text(_IGNORE)
    upgrade.record_origin(course)
    build.build(course, say=say)
    return course


def new_lesson(course: Course, assignment: str) -> Lesson:
    """Add a copy of the template lesson, with its bank. It is not built."""
    if not re.fullmatch(r"\d{2,3}-[A-Za-z0-9][\w-]{0,60}", assignment, re.ASCII):
        raise CourseError(
            f"{assignment!r} cannot be a lesson's name. Give two digits, a hyphen, and then "
            "unaccented letters, digits or hyphens, as in 07-vaccination."
        )
    lesson = Lesson(course.root, assignment)
    for other in course.lessons():
        if other.number == lesson.number or other.notebook.lower() == lesson.notebook.lower():
            taken = "number" if other.number == lesson.number else "name"
            raise CourseError(f"That {taken} is taken by {other.assignment}. Choose another.")
    if any(lesson.bank.glob("*.py")):
        raise CourseError(f"{lesson.bank} is in use. Move it, or choose another name.")
    template = Path(__file__).parent / "new_lesson"
    title = re.sub("[-_]", " ", lesson.notebook).capitalize()
    master = (template / "lesson.ipynb").read_text(encoding="utf-8")
    write_whole(lesson.path("source"), master.replace("The lesson's title", title))
    for file in template.glob("*.py"):
        write_whole(lesson.bank / file.name, file.read_bytes())
    return lesson


def lab(course: Course, options: Sequence[str] = ()) -> int:
    """Start in `course/`, where formgrader finds its settings, but show the whole course."""
    course.check_path()
    with gradebook.connect(course) as book:
        for lesson in course.lessons():
            if not gradebook.find_notebook(book, lesson):
                gradebook.register(book, lesson, versions.for_grading(lesson))
    return launch_lab(course.root, course.state, options)


def launch_lab(root: Path, folder: Path, options: Sequence[str]) -> int:
    """Run JupyterLab from `folder`, showing `root`. On POSIX it takes this process's place."""
    gradebook.put_scripts_on_path()
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")  # this Python's kernel, not the user's
    os.chdir(folder)
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={root}"]
    if os.name == "posix":
        as_root = ["--allow-root"] if os.geteuid() == 0 else []
        os.execv(sys.executable, [*command, *as_root, *options])
    return subprocess.call([*command, *options])
