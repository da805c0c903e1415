"""Marks and the score as a notebook shows them: in HTML, with the same in plain text."""

from dataclasses import dataclass
from html import escape

from epicourse.checks.marks import Marks
from epicourse.lesson.messages import RUN_ABOVE

BLANK, TAKEN, WRITTEN = "not answered yet", "solution taken", "mark it yourself"
NOT_RUN, WAITS = "not run since Python started", "its cell did not finish"
STOPPED = "you stopped it: run its check again"


@dataclass(frozen=True)
class Exercise:
    name: str
    title: str
    points: float
    solution: str
    tests: list[tuple[str, float, str]]  # name, points and source; none, if a person marks it


def marks(found: Marks) -> dict[str, str]:
    headline = f"{found.earned:g} of {found.points:g} points"
    if found.earned == found.points:
        headline = f"✓ Right: {headline}"
    table = found.html() if found.messages or len(found.criteria) > 1 else ""
    return {"text/html": f"<p><strong>{headline}</strong></p>{table}", "text/plain": str(found)}


def score(results: list[tuple[Exercise, float | str]]) -> dict[str, str]:
    earned = round(sum(result for _, result in results if not isinstance(result, str)), 2)
    points = sum(exercise.points for exercise, _ in results if exercise.tests)
    written = sum(exercise.points for exercise, _ in results if not exercise.tests)
    headline = f"Your score so far: {earned:g} of {points:g} points."
    more = f" Written answers are worth {written:g} more." if written else ""
    if any(result == NOT_RUN for _, result in results):
        more += f" To count the answers that have not been run, {RUN_ABOVE}."
    rows = [_row(exercise, result) for exercise, result in results]
    table = "".join(
        f'<tr><td style="text-align:left">{escape(title)}</td>'
        f'<td style="text-align:right;white-space:nowrap">{mark}</td>'
        f'<td style="text-align:left;padding-left:1em">{escape(note)}</td></tr>'
        for title, mark, note in rows
    )
    lines = [f"{mark:>10}  {title}: {note}" for title, mark, note in rows]
    return {
        "text/html": f"<p><strong>{headline}</strong>{escape(more)}</p>"
        f'<table style="font-size:1em">{table}</table>',
        "text/plain": "\n".join([headline + more, *lines]),
    }


def folded(summary: str, markdown: str) -> dict[str, str]:
    fold = f"<details><summary>{summary}</summary>\n\n{markdown}\n\n</details>"
    return {"text/markdown": fold, "text/plain": markdown}


def _row(exercise: Exercise, result: float | str) -> tuple[str, str, str]:
    if isinstance(result, str):
        return exercise.title, f"– / {exercise.points:g}", result
    note = "✓" if result == exercise.points else "try again"
    return exercise.title, f"{result:g} / {exercise.points:g}", note
