"""`epicourse bundle`: the one zip that students download."""

import io
import zipfile
from pathlib import Path

import nbformat

from epicourse.errors import CourseError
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
) -> None:
    """Bundle an edition, once the release is known to be just what the masters give."""
    if path.suffix.lower() != ".zip":
        raise CourseError(f"The bundle is a .zip file, not {path.name}.")
    build.require_fresh(course, assignment)
    edition, lessons = Edition(practice, standalone), course.lessons(assignment)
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


def _for_check(lesson: Lesson) -> bytes:
    """What `epicourse check` compares a student's notebook with: the same as the grader does."""
    return nbformat.writes(versions.for_comparing(lesson)).encode()
