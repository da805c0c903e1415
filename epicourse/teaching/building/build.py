"""`source/` to `release/`, `solutions/` and the gradebook."""

import shutil
from collections.abc import Collection
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from sqlalchemy.exc import OperationalError

from epicourse.errors import CourseError
from epicourse.teaching import gradebook
from epicourse.teaching.building import history, lint, problems, solutions, versions
from epicourse.teaching.course import Course, Lesson, Say, write_files, write_notebook

CELL_SECONDS = 300


def build(
    course: Course,
    assignment: str | None = None,
    *,
    force: bool = False,
    drop_marks: bool = False,
    say: Say = print,
) -> None:
    """Build every lesson, or one. Solutions are executed if their master changed, or on `force`.

    A lesson with problems is left as it was. One error then lists those of every lesson.
    """
    reports = []
    for lesson in course.lessons(assignment):
        try:
            executed = _checked(lesson, force, say)
        except CourseError as error:
            reports.append(str(error))
            continue
        try:
            changes = _write(course, lesson, executed, drop_marks)
        except (OSError, OperationalError) as error:
            why = error.orig if isinstance(error, OperationalError) else error.strerror
            raise CourseError(
                f"{lesson.assignment} could not be saved ({why}): mend that, and build again."
            ) from None
        for change in changes:
            say(change)
        say(f"{lesson.assignment}: built")
    if reports:
        raise CourseError("\n\n".join(reports))


def _checked(lesson: Lesson, force: bool, say: Say) -> NotebookNode | None:
    """Raise all of a lesson's problems, or return its solutions if they had to be run."""
    found, executed = lint.problems(lesson), None
    if lint.can_run(lesson) and (force or _solutions_are_stale(lesson)):
        say(f"{lesson.assignment}: running the solutions")
        executed, failures = solutions.run(lesson, CELL_SECONDS)
        known = {(problem.cell, problem.line) for problem in found if problem.line}
        found += [failure for failure in failures if (failure.cell, failure.line) not in known]
    if found:
        raise CourseError(problems.report(lesson, found))
    return executed


def _write(
    course: Course, lesson: Lesson, executed: NotebookNode | None, drop_marks: bool
) -> list[str]:
    """Returns what that has done to marks already given, in sentences."""
    with course.lock(), gradebook.connect(course) as book:
        template = versions.for_grading(lesson)
        changes = gradebook.register(book, lesson, template, drop_marks=drop_marks)
        if executed is not None:
            write_notebook(lesson.path("solutions"), executed)
            _copy_data(lesson, "solutions")
        release = versions.for_students(lesson)
        for version in filter(None, (_read(lesson.path("release")), release)):
            history.record(lesson, version)  # students may be at work on either
        write_notebook(lesson.path("release"), release)
        _copy_data(lesson, "release")
    return changes


def require_fresh(
    course: Course, assignment: str | None = None, *, but_for: Collection[str] = ()
) -> None:
    course.require_upgraded()
    if found := stale(course, assignment, but_for=but_for):
        listed = "".join(f"\n- {path.relative_to(course.root)}" for path in found)
        raise CourseError(
            f"Out of date, or with no master. Run `epicourse build`, or remove:{listed}"
        )


def stale(course: Course, assignment: str | None, *, but_for: Collection[str] = ()) -> list[Path]:
    """The files in `release/` and `solutions/` that are missing, out of date or have no master."""
    lessons = [lesson for lesson in course.lessons(assignment) if lesson.assignment not in but_for]
    lint.check_all(lessons)
    found = []
    for lesson in lessons:
        if _solutions_are_stale(lesson):
            found.append(lesson.path("solutions"))
        if _read(lesson.path("release")) != versions.for_students(lesson):
            found.append(lesson.path("release"))
        if lesson.data("release") != lesson.data():
            found.append(lesson.path("release").with_name("data"))
    prefix = assignment.rstrip("/") if assignment else "[!.]"
    for folder in ("release", "solutions"):
        expected = {lesson.path(folder) for lesson in course.lessons()}
        expected |= {path.with_name("data") for path in expected}
        present = (course.root / folder).glob(f"{prefix}*/[!.]*")
        found += sorted(set(present) - expected)
    return found


def _read(path: Path) -> NotebookNode | None:
    try:
        return nbformat.read(path, as_version=4)
    except (OSError, ValueError, nbformat.ValidationError):
        return None


def _solutions_are_stale(lesson: Lesson) -> bool:
    def inputs(notebook: NotebookNode) -> list[tuple[object, ...]]:
        return [(c.id, c.cell_type, c.source, c.metadata.get("nbgrader")) for c in notebook.cells]

    built = _read(lesson.path("solutions"))
    return (
        built is None
        or lesson.data("solutions") != lesson.data()
        or inputs(built) != inputs(versions.for_solutions(lesson))
        or any(c.get("execution_count", 0) is None for c in built.cells)
    )


def run_solutions(lesson: Lesson) -> NotebookNode:
    """The solution notebook with its outputs. Any cell that fails stops the build."""
    notebook, failures = solutions.run(lesson, CELL_SECONDS)
    if failures:
        raise CourseError(problems.report(lesson, failures))
    return notebook


def _copy_data(lesson: Lesson, folder: str) -> None:
    data, home = lesson.data(), lesson.path(folder).parent
    if lesson.data(folder) != data:
        shutil.rmtree(home / "data", ignore_errors=True)
        write_files(home, data)
