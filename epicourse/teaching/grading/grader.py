"""The two ends of grading one hand-in, shared by `epicourse grade` and `nbgrader autograde`."""

import functools
import hashlib
import re
from dataclasses import dataclass, replace

from nbformat import NotebookNode
from nbgrader import api

from epicourse.checks.marks import MIME, Marks
from epicourse.errors import CourseError
from epicourse.handin import causes, cells, depends
from epicourse.handin.execute import message_of
from epicourse.handin.outputs import CUT, holds_marks
from epicourse.handin.reading import Unreadable
from epicourse.teaching import gradebook, student_half, versions
from epicourse.teaching.course import Course, Lesson, write_notebook, write_whole
from epicourse.teaching.grading import folder, outcome
from epicourse.teaching.grading.job import Done, Job, as_written
from epicourse.teaching.grading.outcome import Outcome
from epicourse.teaching.settings import Settings

_PRYING = re.compile(
    r"epicourse\.(reference|teaching)|import .*\b(reference|teaching)\b|gradebook"
    r"|\bchecks\.\w+ *=(?!=)|\bchecks\.(marking|model)\b"
    r"|get_ipython|sys\.modules|_getframe|__globals__|__code__|import (inspect|gc|linecache)\b"
)


@dataclass(frozen=True)
class Pending:
    """A hand-in that has been read. It has no job if it is unreadable."""

    student: str
    outcome: Outcome
    job: Job | None


def tests_digest(template: NotebookNode) -> str:
    code = [
        (c.source, c.metadata) for c in template.cells if c.cell_type == "code" or cells.name(c)
    ]
    return hashlib.sha256(repr(code).encode()).hexdigest()


class Grader:
    """Prepares one lesson's hand-ins for running, and records what comes back."""

    def __init__(
        self, course: Course, lesson: Lesson, book: api.Gradebook, settings: Settings
    ) -> None:
        self.course, self.lesson, self._book, self._settings = course, lesson, book, settings
        self._template = versions.for_marking(lesson)
        self._tests = tests_digest(self._template)
        self._grader = f"{student_half.digest()} {settings.limits}"
        stored = gradebook.find_notebook(book, lesson)
        if stored is None or not gradebook.is_current(stored, self._template):
            if stored is not None:
                raise CourseError(
                    f"{lesson.assignment} has changed since it was built. Run `epicourse build`."
                )
            gradebook.register(book, lesson, self._template)  # a fresh clone has no gradebook
        self._names = gradebook.cell_names(book)
        self._in_gradebook = {s.student_id for s in book.assignment_submissions(lesson.assignment)}

    @functools.cached_property
    def _release(self) -> NotebookNode:
        return versions.for_comparing(self.lesson)

    def is_up_to_date(self, student: str) -> bool:
        last = outcome.load(self.course, student, self.lesson)
        handin = folder.digest(self.course.folder("submitted", student, self.lesson))
        if last is None or (last.handin, last.tests, last.grader) != (
            handin,
            self._tests,
            self._grader,
        ):
            return False
        graded = self.course.folder("autograded", student, self.lesson).is_dir()
        return bool(last.unreadable) or (graded and student in self._in_gradebook)

    def prepare(self, student: str) -> Pending:
        source = self.course.folder("submitted", student, self.lesson)
        found = Outcome(folder.digest(source), self._tests, self._grader)
        try:
            repaired = folder.choose(source, self.lesson.notebook, self._template, self._release)
        except Unreadable as error:
            return Pending(student, replace(found, unreadable=str(error)), None)
        found.notes, found.flags = repaired.notes, repaired.flags
        job = Job(
            repaired.notebook,
            self._settings.limits,
            self.course.root,
            self._settings.sandbox,
            repaired.modules,
        )
        return Pending(student, found, job)

    def record(self, pending: Pending, done: Done | None) -> None:
        """Store the result. If this is cut short at any point, the hand-in is graded again."""
        student, found = pending.student, pending.outcome
        last = outcome.load(self.course, student, self.lesson) or Outcome()
        outcome.save(self.course, student, self.lesson, replace(last, handin=""))
        self._book.update_or_create_student(student)
        if done is None:
            found.answers = last.answers  # what any manual marks were given for
        else:
            _describe(found, done.notebook, pending.job.modules if pending.job else {})
            self._save_notebook(student, done.notebook)
            self._save_marks(student, done, found, last)
        outcome.save(self.course, student, self.lesson, found)

    def _save_notebook(self, student: str, notebook: NotebookNode) -> None:
        target = self.course.folder("autograded", student, self.lesson)
        write_notebook(target / f"{self.lesson.notebook}.ipynb", notebook)
        copy_exchange_files(self.course, student, self.lesson, "autograded")

    def _save_marks(self, student: str, done: Done, found: Outcome, last: Outcome) -> None:
        """All of a hand-in's marks, in one transaction. Manual marks and comments stay."""
        try:
            submission = self._book.find_submission(self.lesson.assignment, student)
        except api.MissingEntry:
            with self._book.db.no_autoflush:  # or SQLAlchemy warns of nbgrader's half-made rows
                submission = self._book.add_submission(self.lesson.assignment, student)
        blank = {cells.name(c): c.source for c in self._template.cells if cells.is_answer(c)}
        (stored,) = [n for n in submission.notebooks if n.name == self.lesson.notebook]
        for grade in stored.grades:
            name = self._names[grade.cell_id]
            answer = cells.exercise_of(name) if name in done.scores else name
            unanswered = found.answers[answer] == blank[answer]
            grade.auto_score = done.scores.get(name, 0.0 if unanswered else None)
            if grade.manual_score is None:
                grade.needs_manual_grade = grade.auto_score is None
            elif last.answers.get(answer, found.answers[answer]) != found.answers[answer]:
                grade.needs_manual_grade = True  # the mark was given for another answer
        for comment in stored.comments:
            name = self._names[comment.cell_id]
            unanswered = found.answers[name] == blank[name]
            comment.auto_comment = "No response." if unanswered else None
        self._book.db.commit()


def copy_exchange_files(course: Course, student: str, lesson: Lesson, step: str) -> None:
    """nbgrader expects these to travel with a hand-in, to return feedback through its exchange."""
    for name in (folder.TIMESTAMP, folder.SECRET):
        source = course.folder("submitted", student, lesson) / name
        if source.is_file() and not source.is_symlink():
            write_whole(course.folder(step, student, lesson) / name, source.read_bytes())


def _describe(found: Outcome, notebook: NotebookNode, modules: dict[str, str]) -> None:
    explained = causes.explain(notebook)
    found.notes += explained.notes
    found.flags += explained.flags
    for cell in notebook.cells:
        name, message = cells.name(cell), message_of(cell)
        if cells.is_answer(cell):
            found.answers[name] = as_written(cell)
        if name and message:
            found.messages[name] = message
        elif cells.is_test(cell):
            shown = [o.data[MIME] for o in cell.outputs if holds_marks(o)]
            if shown and (marks := Marks.from_json(shown[-1])):
                found.marks[name] = marks.to_json()
                found.messages |= {name: "\n".join(marks.messages)} if marks.messages else {}
        if any(output.get("ename") == "Stopped" for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: {message}")
        if any(CUT in output.get("text", "") for output in cell.get("outputs", ())):
            found.notes.append(f"{name or 'A cell with no points'}: its output was cut.")
    used = depends.behind(notebook.cells, filter(cells.is_answer, notebook.cells))
    found.helpers = [cell.source for cell in used if cells.has_tag(cell, cells.ADDED)]
    found.helpers += [f"# {path}\n{source}" for path, source in modules.items()]
    own = "\n".join([*(cell.source for cell in causes.own_code(notebook)), *modules.values()])
    found.flags += _prying(own)
    if re.search(r"^\s*[%!] ?(pip|conda|mamba|uv)\b", own, re.MULTILINE):
        found.notes.append("Nothing is installed in grading, so install commands had no effect.")
    if re.search(r"\binput\(", own):
        found.notes.append('Nobody is at the keyboard in grading, so input() returned "1".')


def _prying(code: str) -> list[str]:
    listed = ", ".join(sorted({match[0] for match in _PRYING.finditer(code)}))
    return [f"The code reaches for the grader or the instructor's files: {listed}."] * bool(listed)
