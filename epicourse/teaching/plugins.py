"""nbgrader's extension points, so that its own commands and formgrader do what `epicourse` does."""

import functools
import shutil
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.exporters import NotebookExporter
from nbformat import NotebookNode
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import Autograde, BaseConverter, NbGraderException
from nbgrader.plugins import ExportPlugin
from traitlets import default
from traitlets.config import Config

from epicourse.errors import CourseError
from epicourse.teaching import gradebook, settings
from epicourse.teaching.building import build, history, lint, versions
from epicourse.teaching.course import COURSE_ID, Course, Lesson
from epicourse.teaching.grading import job, lateness, sandbox, workers
from epicourse.teaching.grading.grader import Grader
from epicourse.teaching.results import export, final, marks, pages


def configure(c: Config, config_file: str) -> None:
    """Set up nbgrader for the course whose `nbgrader_config.py` this is."""
    try:
        Course(Path(config_file).resolve().parents[1]).check_path()
    except CourseError as error:
        raise SystemExit(str(error)) from None  # traitlets would swallow any other exception
    gradebook.put_scripts_on_path()
    c.CourseDirectory.root = str(Path(config_file).resolve().parent)
    c.CourseDirectory.course_id = COURSE_ID
    c.CourseDirectory.source_directory = "../source"
    c.CourseDirectory.release_directory = "../release"
    c.CourseDirectory.solution_directory = "../solutions"
    c.Execute.kernel_name = "python3"  # for `validate`, whatever kernel a notebook names
    for converter, exporter in [
        (c.GenerateAssignment, Release),
        (c.GenerateSolution, Solutions),
        (c.Autograde, Autograded),
        (c.GenerateFeedback, Feedback),
    ]:
        converter.exporter_class = exporter
        converter.preprocessors = []
    c.Autograde.pre_convert_hook = _expect_the_lessons_name
    c.ExportApp.plugin_class = Export


def _expect_the_lessons_name(assignment: str, student: str, notebooks: list[str]) -> None:
    """nbgrader skips a renamed notebook. Ask for the usual name; `Autograded` finds the file."""
    folder = Path(notebooks[0]).parent
    notebooks[:] = [str(folder / f"{folder.name.partition('-')[2]}.ipynb")]


def _put_back_on_failure(converter: Any) -> None:
    """nbgrader deletes what it is about to replace, and again if it fails. Keep a copy."""
    clear, convert = converter.init_destination, converter.convert_notebooks

    def convert_notebooks() -> None:
        copies: dict[Path, Path] = {}

        def init_destination(assignment: str, student: str) -> bool:
            target = Path(converter._format_dest(assignment, student)).resolve()
            if target.is_dir():
                copies[target] = shutil.copytree(target, Path(spare, str(len(copies))))
            return clear(assignment, student)

        converter.init_destination = init_destination
        with tempfile.TemporaryDirectory() as spare:
            try:
                convert()
            except BaseException:
                for target, copy in copies.items():
                    if not any(target.glob(f"*{converter.exporter.file_extension}")):
                        shutil.copytree(copy, target, dirs_exist_ok=True)
                raise

    converter.convert_notebooks = convert_notebooks


def _leave_the_marks_to_us(converter: Any) -> None:
    """Before it grades a renamed notebook, nbgrader sets each of its cells to 0, and to marked."""

    def init_assignment(assignment: str, student: str) -> None:
        if not converter.create_student:
            with Gradebook(converter.coursedir.db_url, COURSE_ID) as book:
                try:
                    book.find_student(student)
                except MissingEntry:
                    raise NbGraderException(f"No student has the id {student!r}.") from None
        BaseConverter.init_assignment(converter, assignment, student)

    converter.init_assignment = init_assignment


class _Step(NotebookExporter):
    """Stands in for an nbgrader converter's chain of preprocessors."""

    def __init__(self, config: Config | None = None, **kw: Any) -> None:
        super().__init__(config, **kw)
        if isinstance(self.parent, BaseConverter):  # which makes us just before it sets to work
            _put_back_on_failure(self.parent)
        if isinstance(self.parent, Autograde):
            _leave_the_marks_to_us(self.parent)

    def from_filename(
        self, filename: str, resources: Any = None, **options: Any
    ) -> tuple[Any, dict[str, Any]]:
        converter: Any = self.parent
        course = Course(Path(converter.coursedir.root).parent)
        about = resources["nbgrader"]
        resources["output_extension"] = self.file_extension
        try:
            made = self.make(course, course.lesson(about["assignment"]), about["student"], filename)
        except CourseError as error:
            raise NbGraderException(str(error)) from None
        return made if isinstance(made, str) else nbformat.writes(made) + "\n", resources

    def make(self, course: Course, lesson: Lesson, student: str, file: str) -> NotebookNode | str:
        raise NotImplementedError


class Release(_Step):
    def make(self, course: Course, lesson: Lesson, student: str, file: str) -> NotebookNode:
        lint.check(lesson)
        if not getattr(self.parent, "no_database", False):
            with course.lock(), gradebook.connect(course) as book:
                for sentence in gradebook.register(book, lesson, versions.for_grading(lesson)):
                    self.log.warning(sentence)
        release = versions.for_students(lesson)
        history.record(lesson, release)
        return release


class Solutions(_Step):
    def make(self, course: Course, lesson: Lesson, student: str, file: str) -> NotebookNode:
        return build.run_solutions(lesson)


class Autograded(_Step):
    def make(self, course: Course, lesson: Lesson, student: str, file: str) -> NotebookNode | str:
        if Path(file).parent == course.folder("autograded", student, lesson):
            return Path(file).read_text(encoding="utf-8")  # nbgrader's second pass: all is done
        chosen = settings.load(course)
        with course.lock(), gradebook.connect(course) as book:
            grader = Grader(course, lesson, book, chosen)
            pending = grader.prepare(student)
            box = workers.shared_sandbox(course.root, chosen.sandbox)
            if not box.is_isolated:
                _warn_once(self.log)
            done = job.run(pending.job, box) if pending.job else None
            grader.record(pending, done)
            lateness.store(course, lesson, book, chosen, student)
        if done is None:
            raise CourseError(f"Unreadable, so not marked: {pending.outcome.unreadable}")
        for note in pending.outcome.suspicions + pending.outcome.flags + pending.outcome.notes:
            self.log.warning("%s: %s", student, note)
        return done.notebook


class Feedback(_Step):
    @default("file_extension")
    def _file_extension_default(self) -> str:
        return ".html"

    def make(self, course: Course, lesson: Lesson, student: str, file: str) -> str:
        (mark,) = marks.load(course, lesson.assignment, [student])
        return pages.feedback_page(course, mark)


class Export(ExportPlugin):
    def export(self, gradebook: Gradebook) -> None:
        course = Course(Path(self.config.CourseDirectory.root).parent)
        students = [str(student) for student in self.student] or None
        try:
            found = [m for a in self.assignment or [None] for m in marks.load(course, a, students)]
            export.write(found, Path(self.to or "grades.csv"))
        except CourseError as error:
            raise SystemExit(str(error)) from None
        for caveat in final.caveats(found):
            self.log.warning(caveat)


@functools.cache
def _warn_once(log: Any) -> None:
    log.warning(sandbox.WARNING)
