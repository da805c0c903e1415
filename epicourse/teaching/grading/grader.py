"""The two ends of grading one hand-in, shared by `epicourse grade` and `nbgrader autograde`."""

import functools
import hashlib
import json
from dataclasses import dataclass, replace

from nbformat import NotebookNode
from nbgrader import api

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.handin.notebook.reading import Unreadable
from epicourse.teaching import gradebook, student_half
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, Lesson, write_whole
from epicourse.teaching.gradebook import provenance
from epicourse.teaching.grading import answers, findings, outcome, whose_data
from epicourse.teaching.grading.job import Done, Job
from epicourse.teaching.grading.outcome import Outcome
from epicourse.teaching.intake import folder
from epicourse.teaching.settings import Settings

_STAMP = ".stamp"  # beside the graded copy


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
        course.require_upgraded()
        self.course, self.lesson, self._book, self._settings = course, lesson, book, settings
        self._template = versions.with_outputs_for_marker(lesson)
        self._tests = tests_digest(self._template) + lesson.data_digest
        self._grader = f"{student_half.digest()} {settings.limits}"
        stored = gradebook.find_notebook(book, lesson)
        if stored is None:
            gradebook.register(book, lesson, self._template)  # a fresh clone has no gradebook
        elif not gradebook.is_current(stored, self._template):
            raise CourseError(
                f"{lesson.assignment} has changed since it was built. Run `epicourse build`."
            )
        self._names = gradebook.cell_names(book)
        self._owners = whose_data.Owners(course, lesson, book, settings.data_version)
        provenance.add_table(book)

    @functools.cached_property
    def _release(self) -> NotebookNode:
        return versions.for_comparing(self.lesson)

    @functools.cached_property
    def _stamps(self) -> dict[str, str]:
        found = gradebook.work_on(self._book, self.lesson)
        return {student: work.provenance.stamp for student, work in found.items()}

    def is_up_to_date(self, student: str) -> bool:
        """Whether the outcome, the gradebook and the graded copy are all of this very grading."""
        last = outcome.load(self.course, student, self.lesson)
        handin = folder.digest(self.course.folder("submitted", student, self.lesson))
        now = handin, self._tests, self._grader
        if last is None or (last.handin, last.tests, last.grader) != now:
            return False
        if last.unreadable:
            return True
        stamp = self.course.folder("autograded", student, self.lesson) / _STAMP
        on_copy = stamp.read_text(errors="replace") if stamp.exists() else ""
        return stamp.parent.is_dir() and last.stamp == on_copy == self._stamps.get(student)

    def prepare(self, student: str) -> Pending:
        source = self.course.folder("submitted", student, self.lesson)
        found = Outcome(folder.digest(source), self._tests, self._grader)
        found.mended_share = self._settings.limits.mended_share
        try:
            repaired = folder.choose(source, self.lesson.notebook, self._template, self._release)
        except Unreadable as error:
            return Pending(student, replace(found, unreadable=str(error)), None)
        found.notes, found.flags = repaired.notes, repaired.flags
        whose_data.ask(repaired.notebook)
        job = Job(
            repaired.notebook,
            self._settings.limits,
            self.course.root,
            self._settings.sandbox,
            repaired.modules,
            repaired.data,
        )
        return Pending(student, found, job)

    def record(self, pending: Pending, done: Done | None) -> None:
        """Store the result. If this is cut short at any point, the hand-in is graded again."""
        student, found = pending.student, pending.outcome
        last = outcome.load(self.course, student, self.lesson) or Outcome()
        if not last.answers:
            last.answers = answers.among(answers.graded_copy(self.course, student, self.lesson))
        outcome.save(self.course, student, self.lesson, replace(last, handin=""))
        self._book.update_or_create_student(student)
        if done is None:
            found.answers, found.stamp = last.answers, last.stamp  # what the marks were for
        else:
            self._owners.describe(found, student, done.notebook)
            found.stamp = provenance.digest(f"{found.handin} {found.tests} {found.grader}")
            findings.describe(found, done.notebook, pending.job.modules if pending.job else {})
            self._save_notebook(student, done.notebook, found.stamp)
            self._save_marks(student, done, found, last)
        outcome.save(self.course, student, self.lesson, found)

    def _save_notebook(self, student: str, notebook: NotebookNode, stamp: str) -> None:
        target = self.course.folder("autograded", student, self.lesson)
        # To indent it, as nbformat does, would take ten times as long.
        write_whole(target / f"{self.lesson.notebook}.ipynb", json.dumps(notebook))
        write_whole(target / _STAMP, stamp)
        copy_exchange_files(self.course, student, self.lesson, "autograded")

    def _save_marks(self, student: str, done: Done, found: Outcome, last: Outcome) -> None:
        """All of a hand-in's marks, in one transaction. Manual marks and comments stay."""
        try:
            submission = self._book.find_submission(self.lesson.assignment, student)
        except api.MissingEntry:
            with self._book.db.no_autoflush:  # or SQLAlchemy warns of nbgrader's half-made rows
                submission = self._book.add_submission(self.lesson.assignment, student)
        blank = answers.among(self._template.cells)
        (stored,) = [n for n in submission.notebooks if n.name == self.lesson.notebook]
        record = provenance.load(self._book, stored.id)
        before = record.answers
        if not record.stamp and not last.stamp:  # an earlier release kept them in the outcome only
            before = answers.digests(self._template, last.answers)
        record.stamp, record.answers = found.stamp, answers.digests(self._template, found.answers)
        for grade in stored.grades:
            name = self._names[grade.cell_id]
            answer = name if name in blank else cells.exercise_of(name)
            unanswered = found.answers[answer] == blank[answer]
            old_score = grade.auto_score
            grade.auto_score = done.scores.get(name, 0.0 if unanswered else None)
            sent_back_from = record.marked_for.pop(name, "")
            if grade.manual_score is None and not grade.extra_credit:
                grade.needs_manual_grade = grade.auto_score is None
                continue
            given_for = sent_back_from if grade.needs_manual_grade else before.get(answer, "")
            if _has_other_grounds(last, found, answer, old_score != grade.auto_score):
                given_for = ""
            grade.needs_manual_grade = given_for != record.answers[answer]
            if grade.needs_manual_grade:
                record.marked_for[name] = given_for  # if that answer returns, so does the mark
            elif grade.manual_score is None and grade.auto_score is None:
                grade.needs_manual_grade = True  # it has extra credit, and no mark
        for comment in stored.comments:
            name = self._names[comment.cell_id]
            unanswered = found.answers[name] == blank[name]
            comment.auto_comment = "No response." if unanswered else None
        provenance.save(self._book, stored.id, record)
        self._book.db.commit()


def _has_other_grounds(last: Outcome, found: Outcome, answer: str, has_new_score: bool) -> bool:
    """Whether a new attempt has the same answer, resting on other cells or on other data."""
    if last.handin in ("", found.handin) or last.answers.get(answer) != found.answers[answer]:
        return False
    has_other_cells = (last.helpers, last.answers) != (found.helpers, found.answers)
    if has_new_score and has_other_cells:
        return True
    return last.for_marker.get(answer) != found.for_marker.get(answer)


def copy_exchange_files(course: Course, student: str, lesson: Lesson, step: str) -> None:
    """nbgrader expects these to travel with a hand-in, to return feedback through its exchange."""
    for name in (folder.TIMESTAMP, folder.SECRET):
        source = course.folder("submitted", student, lesson) / name
        if source.is_file() and not source.is_symlink():
            write_whole(course.folder(step, student, lesson) / name, source.read_bytes())
