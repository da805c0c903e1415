"""The answers that a person can mark, each under an id that names no student."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field

from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.gradebook import log
from epicourse.teaching.grading.answers import digests
from epicourse.teaching.intake import groups
from epicourse.teaching.results.marks import Exercise, Mark

_LETTERS = "bcdfghjkmnpqrstvwxyz"  # which make no word, and nothing that a spreadsheet converts


@dataclass(frozen=True)
class Answer:
    """One student's answer to one exercise, or one group's."""

    mark: Mark
    exercise: Exercise
    content: str  # a digest of all that the marker judges
    students: list[str] = field(default_factory=list)

    @property
    def id(self) -> str:
        """Whose answer to what; which version of it; and how it was marked when the id was made."""
        return f"{self.key}-{self.version(self.exercise.out_of)}-{self.state}"

    @property
    def key(self) -> str:
        return key(self.mark.lesson, self.exercise.name, self.mark.student.id)

    def version(self, out_of: float) -> str:
        return _letters(6, self.exercise.name, self.content, log.shown(out_of))

    @property
    def state(self) -> str:
        return state(self.given, self.exercise.comment)

    @property
    def given(self) -> float | None:
        """The mark that a person has given it, if that still counts."""
        exercise = self.exercise
        score = exercise.score - exercise.extra_credit
        is_by_hand = exercise.is_written and not (exercise.is_blank and score == 0)
        if exercise.is_waiting or not (is_by_hand or exercise.is_overridden):
            return None
        return round(score, 6)

    @property
    def is_for_a_person(self) -> bool:
        exercise = self.exercise
        if exercise.is_waiting:
            return True
        if exercise.is_written:
            return self.given is not None
        return exercise.name in self.mark.worth_a_look and exercise.out_of > 0


def key(lesson: Lesson, exercise: str, student: str) -> str:
    return _letters(10, lesson.assignment, exercise, student)


def state(mark: float | None, comment: str) -> str:
    return _letters(5, log.shown(mark), " ".join(comment.split()))


def of(course: Course, lesson: Lesson, marks: list[Mark]) -> list[Answer]:
    """Every answer in these marks. A group's comes once, unless its members' marks differ."""
    together, master = groups.of(course, lesson), lesson.master()
    alike = defaultdict(list)
    for mark in marks:
        texts = digests(master, {exercise.name: exercise.answer for exercise in mark.exercises})
        group = together.get(mark.student.id, [mark.student.id])[0]
        for exercise in mark.exercises:
            behind = (
                [mark.for_marker.get(exercise.name, "")] if exercise.is_written else mark.helpers
            )
            answer = Answer(mark, exercise, _letters(16, texts[exercise.name], *behind))
            alike[group, exercise.name, answer.content, answer.state].append(answer)
    for first, *others in alike.values():
        first.students.extend(each.mark.student.id for each in (first, *others))
    return [first for first, *_ in alike.values()]


def _letters(count: int, *parts: str) -> str:
    digest = hashlib.sha256("\0".join(parts).encode(errors="replace")).digest()
    return "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:count])
