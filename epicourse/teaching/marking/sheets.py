"""`epicourse sheets`: a lesson's answers shared out, as a page and a table for each marker."""

from dataclasses import dataclass
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, Lesson, Say, write_whole
from epicourse.teaching.marking import answers, page, table, taking_in
from epicourse.teaching.marking.answers import Answer
from epicourse.teaching.results import marks


@dataclass(frozen=True)
class Sheet:
    page: Path  # the table has the same name, with .csv
    answers: list[Answer]


def write(
    course: Course,
    lesson: Lesson,
    folder: Path,
    *,
    markers: int = 1,
    unmarked: bool = False,
    say: Say = print,
) -> list[Sheet]:
    """Equal shares, each of as few questions as can be, so that a question is marked alike.

    They replace this lesson's earlier sheets in the folder.
    """
    found = marks.load(course, lesson.assignment)
    for status in (marks.NOT_GRADED, marks.UNREADABLE):
        if left_out := [mark.student.id for mark in found if mark.status == status]:
            say(f"Left out, as the hand-in is {status}: {', '.join(left_out)}.")
    chosen = [answer for answer in answers.of(course, lesson, found) if answer.is_for_a_person]
    if unmarked:
        chosen = [answer for answer in chosen if answer.given is None]
    if not chosen:
        raise CourseError(f"{lesson.assignment} has no graded answer for a person to mark.")
    earlier = sorted(p for p in folder.glob("*") if _is_sheet(p, lesson))
    for path in earlier:
        if path.suffix == ".csv":
            _require_taken_in(course, path)
    maker = page.Maker(course, lesson, [mark.student for mark in found], say)
    sheets = []
    for number, share in enumerate(_shares(chosen, lesson, markers), 1):
        path = folder / f"{lesson.assignment}-marker-{number}.html"
        write_whole(path, maker.html(path.stem, share))
        table.write(share, path.with_suffix(".csv"))
        sheets.append(Sheet(path, share))
    for path in earlier:
        if all(path.stem != sheet.page.stem for sheet in sheets):
            path.unlink()
            say(f"Removed {path.name}, whose answers are now shared among the others.")
    return sheets


def _shares(chosen: list[Answer], lesson: Lesson, markers: int) -> list[list[Answer]]:
    """Written answers come first. Within a question, the order says nothing of who wrote them."""
    place = {name: k for k, name in enumerate(lesson.model_answers())}
    chosen = sorted(
        chosen, key=lambda a: (not a.exercise.is_written, place[a.exercise.name], a.key)
    )
    markers = min(markers, len(chosen))
    cuts = [len(chosen) * k // markers for k in range(markers + 1)]
    return [chosen[start:end] for start, end in zip(cuts, cuts[1:])]


def _is_sheet(path: Path, lesson: Lesson) -> bool:
    name, _, number = path.stem.rpartition("-marker-")
    return name == lesson.assignment and number.isdigit() and path.suffix in (".html", ".csv")


def _require_taken_in(course: Course, path: Path) -> None:
    """A marker may have typed straight into the table that is about to be replaced."""
    typed = [row for row in table.read(path, say=str) if not row.is_untouched]
    if typed:
        found = taking_in.plan(course, typed)
        if found.decisions or found.refused:
            raise CourseError(
                f"{path} has marks that are not in the gradebook, and would be overwritten. "
                "Take them in with `epicourse marks`, move that file, or give another --to."
            )
