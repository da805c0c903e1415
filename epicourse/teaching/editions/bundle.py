"""`epicourse bundle`: the one zip that students download."""

import io
import zipfile
from pathlib import Path

import nbformat

from epicourse.errors import CourseError
from epicourse.teaching import settings
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import Course, Lesson, write_whole
from epicourse.teaching.editions import FILES, Edition, student_package

NAME = Edition().name


def write(
    course: Course,
    path: Path,
    assignment: str | None = None,
    *,
    practice: bool = False,
    standalone: bool = False,
) -> list[str]:
    """Bundle an edition, once the release is known to be just what the masters give.

    A lesson that is held back goes in only if it is named. Returns those that were left out.
    """
    if path.suffix.lower() != ".zip":
        raise CourseError(f"The bundle is a .zip file, not {path.name}.")
    held_back = [] if assignment else settings.load(course).held_back
    lessons = [each for each in course.lessons(assignment) if each.assignment not in held_back]
    if held_back and not lessons:
        raise CourseError("Every lesson is held back in settings.toml. Name the one to give out.")
    build.require_fresh(course, assignment, but_for=held_back)
    edition = Edition(practice, standalone)
    files = edition.files(lessons)
    files["README.txt"] = (FILES / ("standalone.txt" if standalone else "README.txt")).read_bytes()
    if not standalone:
        files["start.py"] = (FILES / "start.py").read_bytes()
        released = {lesson.assignment: _for_check(lesson) for lesson in lessons}
        files |= {f"package/{name}": data for name, data in student_package.files(released).items()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(f"{edition.name}/{name}", data)
    write_whole(path, content.getvalue())
    return held_back


def _for_check(lesson: Lesson) -> bytes:
    """What `epicourse check` compares a student's notebook with: the same as the grader does."""
    return nbformat.writes(versions.for_comparing(lesson)).encode()
