"""Opening the gradebook, keeping a copy of it, and saying what to do when it is lost or damaged."""

import json
import os
import sqlite3
import sysconfig
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from nbgrader import api, dbutil
from sqlalchemy.exc import DatabaseError, IntegrityError, ProgrammingError

from epicourse.errors import CourseError
from epicourse.teaching.course import COURSE_ID, Course

COPY = "gradebook-copy.db"  # in course/backups/


class _Gradebook(api.Gradebook):
    """Leaving its `with` statement turns a fault of the file into a plain message."""

    course: Course

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()
        is_our_fault = isinstance(error, IntegrityError | ProgrammingError)
        if isinstance(error, DatabaseError) and not is_our_fault:
            raise CourseError(_trouble(self.course, error)) from None


def put_scripts_on_path() -> None:
    """nbgrader runs `alembic` by name, which fails in an environment that is not activated."""
    scripts = sysconfig.get_path("scripts")
    path = os.environ.get("PATH", "")
    if scripts not in path.split(os.pathsep):
        os.environ["PATH"] = os.pathsep.join([scripts, path])


def connect(course: Course, *, even_if_lost: bool = False) -> api.Gradebook:
    """Open the gradebook, for use in a `with` statement. A new course's is made."""
    path = _path(course)
    if not even_if_lost and (lost := loss(course)):
        raise CourseError(f"{lost} To go on without them, run `epicourse grade`.")
    if not path.exists() or path.stat().st_size == 0:
        draft = path.with_name(".draft-gradebook.db")
        draft.unlink(missing_ok=True)
        _record_version(draft)
        api.Gradebook(f"sqlite:///{draft}", COURSE_ID).close()
        os.replace(draft, path)
    try:
        book = _Gradebook(f"sqlite:///{path}", COURSE_ID)
    except DatabaseError as error:
        raise CourseError(_trouble(course, error)) from None
    book.course = course
    return book


def loss(course: Course) -> str:
    """What to tell the lecturer if work has been graded and the gradebook has none of it."""
    if not _is_empty(_path(course)) or not _has_graded_work(course):
        return ""
    return (
        f"{_path(course)} is missing or empty, though work has been graded. The manual marks, "
        f"the comments and the class list that it held are gone. {_backups(course)}"
    )


def keep_copy(course: Course) -> None:
    """Replace the copy in `backups/`. A folder that cannot be written to stops no command."""
    copy = course.state / "backups" / COPY
    draft = copy.with_name(f".draft-{os.getpid()}")
    with suppress(OSError, sqlite3.Error):
        copy.parent.mkdir(exist_ok=True)
        try:
            with closing(sqlite3.connect(_path(course))) as db:
                db.execute("VACUUM INTO ?", [str(draft)])
            os.replace(draft, copy)
        finally:
            draft.unlink(missing_ok=True)


def set_copy_aside(course: Course) -> None:
    """Give the copy a name of its own, so that a gradebook made anew does not replace it."""
    copy = course.state / "backups" / COPY
    if copy.exists():
        copy.rename(copy.with_name(f"gradebook-{_made(copy):%Y-%m-%d-%H%M%S-%f}.db"))


def _path(course: Course) -> Path:
    return course.state / "gradebook.db"


def _made(path: Path) -> datetime:
    return datetime.fromtimestamp(path.stat().st_mtime)


def _record_version(path: Path) -> None:
    """Record the version of nbgrader's tables, which it would start a slow command to find."""
    from alembic.script import ScriptDirectory

    version = ScriptDirectory(dbutil.ALEMBIC_DIR).get_current_head()
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL)")
        db.execute("INSERT INTO alembic_version VALUES (?)", [version])


def _is_empty(path: Path) -> bool:
    """Whether it holds no hand-in. Formgrader makes such a one in place of one that is missing."""
    if not path.exists():
        return True
    try:
        with closing(sqlite3.connect(path, timeout=0)) as db:
            tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master")]
            if "submitted_assignment" not in tables:
                return True
            return db.execute("SELECT 1 FROM submitted_assignment").fetchone() is None
    except sqlite3.Error:
        return False  # locked or damaged, which opening it will say


def _has_graded_work(course: Course) -> bool:
    for lesson in course.lessons():
        for path in course.state.glob(f"outcomes/*/{lesson.assignment}.json"):
            is_handed_in = course.folder("submitted", path.parent.name, lesson).is_dir()
            with suppress(ValueError, KeyError, TypeError):
                outcome = json.loads(path.read_bytes())
                if is_handed_in and outcome["handin"] and not outcome["unreadable"]:
                    return True
    return False


def _trouble(course: Course, error: DatabaseError) -> str:
    cause = str(error.orig)
    if "locked" in cause:
        advice = "Close the program that is writing to it, such as a database viewer; try again."
    elif "full" in cause or "readonly" in cause or "unable to open" in cause:
        advice = "See that the disk has room and that you may write to the folder; try again."
    else:
        advice = f"It seems to be damaged: move it out of the folder. {_backups(course)}"
    return f"{_path(course)} cannot be opened: {cause}. {advice}"


def _backups(course: Course) -> str:
    folder = course.state / "backups"
    found = [*folder.glob("gradebook-*.db"), *folder.glob("before-upgrade-*.zip")]
    if not found:
        return f"There is no backup in {folder}: restore your own, if you have one."
    latest = max(found, key=_made)
    what = "course/gradebook.db from that zip" if latest.suffix == ".zip" else "that file"
    return (
        f"The latest backup is {latest}, of {_made(latest):%d %B %Y, %H:%M}. "
        f"Copy {what} to {_path(course)}, and run `epicourse grade`."
    )
