"""The check that every mark passes before it leaves as final.

`marks.load` applies it, and every export, page and sheet is made from what that returns. A mark
counts only if it is in range, and was given for the hand-in that is there now, out of the points
that the lesson has now.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

from nbformat import NotebookNode
from nbgrader import api

from epicourse.errors import CourseError
from epicourse.handin.notebook.reading import Unreadable
from epicourse.teaching import gradebook
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.gradebook.queries import Grade, Work
from epicourse.teaching.grading import answers
from epicourse.teaching.grading.outcome import Outcome
from epicourse.teaching.intake import folder

if TYPE_CHECKING:
    from epicourse.teaching.results.marks import Exercise, Mark

_ROUNDING = 1e-5
_NAMED = 20  # students in one sentence; the rest are counted


def require_same_points(book: api.Gradebook, lesson: Lesson, template: NotebookNode) -> None:
    stored = gradebook.find_notebook(book, lesson)
    if stored is not None and not gradebook.has_points_of(stored, template):
        raise CourseError(
            f"The points of {lesson.assignment} have changed since it was built, so its marks "
            "would be wrong. Run `epicourse build`, and then `epicourse grade`."
        )


def is_graded(work: Work, found: Outcome, points: dict[str, float]) -> bool:
    """Whether the gradebook holds automatic marks, in range, from the grading of this outcome."""
    scores = {cell: g.auto_score for cell, g in work.grades.items() if g.auto_score is not None}
    in_range = all(_in_range(score, points.get(cell, 0)) for cell, score in scores.items())
    return bool(scores) and in_range and work.provenance.stamp == found.stamp


def without_outcome(
    course: Course, student: str, lesson: Lesson, template: NotebookNode, work: Work
) -> Outcome | None:
    """A stand-in for the outcome, where nbgrader has graded under another configuration.

    There is none unless the graded copy has the very answers of the hand-in.
    """
    graded = answers.among(answers.graded_copy(course, student, lesson))
    handin = course.folder("submitted", student, lesson)
    if not handin.is_dir():
        return Outcome(answers=graded, stamp=work.provenance.stamp)
    if work.provenance.stamp:
        return None  # we graded it, and have lost what we found
    try:
        given = folder.choose(handin, lesson.notebook, template, versions.for_comparing(lesson))
    except Unreadable:
        return None
    return Outcome(answers=graded) if answers.among(given.notebook.cells) == graded else None


def objection(exercise: str, grade: Grade, points: float) -> str:
    """Why what a person gave for this cell does not count, if it does not."""
    if grade.manual_score is None and not grade.extra_credit:
        return ""
    if grade.needs_manual_grade:
        has_mark = grade.manual_score is not None or grade.auto_score is not None
        return f"{exercise} has changed since it was given a manual mark." if has_mark else ""
    if grade.manual_score is not None and not _in_range(grade.manual_score, points):
        return f"{exercise} was given {grade.manual_score:g} out of {points:g}: out of range."
    if grade.extra_credit and not 0 < grade.extra_credit < float("inf"):
        return f"{exercise} was given extra credit of {grade.extra_credit:g}: out of range."
    return ""


def caveats(marks: list["Mark"]) -> list[str]:
    """Sentences that name each student whose mark is not final, or may surprise."""
    students = defaultdict(list)
    for mark in marks:
        reasons = [mark.why_not_final]
        if mark.late.has_better_attempt:
            reasons.append("penalised, though an earlier attempt is not (`epicourse attempt`)")
        if any(e.name in mark.worth_a_look and not e.is_overridden for e in mark.exercises):
            reasons.append("with an automatic mark that is worth a look (`epicourse report`)")
        if any(map(_is_marked_down, mark.exercises)):
            reasons.append("with a manual mark for code that is below its automatic one")
        if mark.score is not None and mark.score > mark.out_of + _ROUNDING:
            reasons.append("above full marks, by extra credit")
        for reason in filter(None, reasons):
            students[mark.lesson.assignment, reason].append(mark.student.id)
    return [
        f"{len(names)} hand-in(s) {reason}, in {assignment}: {_listed(names)}."
        for (assignment, reason), names in students.items()
    ]


def _is_marked_down(exercise: "Exercise") -> bool:
    """It may be meant. Or the mark was given for a crash that a later grading has cured."""
    by_hand = exercise.score - exercise.extra_credit
    is_lower = by_hand < (exercise.automatic or 0) - _ROUNDING
    return exercise.is_overridden and not exercise.is_waiting and is_lower


def _listed(names: list[str]) -> str:
    rest = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + rest


def _in_range(score: float, points: float) -> bool:
    return 0 <= score <= points + _ROUNDING
