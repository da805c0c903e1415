"""What the class report says about one lesson."""

import statistics
from collections import Counter, defaultdict
from typing import Any

from epicourse.checks.failure import MISTAKE
from epicourse.teaching.results.marks import MISSING, Exercise, Mark


def summarise(marks: list[Mark]) -> dict[str, Any]:
    scored = [mark for mark in marks if mark.exercises]
    scores = [mark.score or 0 for mark in scored]
    tenths = Counter(min(9, int(10 * score / (marks[0].out_of or 1))) for score in scores)
    mistakes = Counter[tuple[str, str]]()
    unexplained: dict[tuple[str, ...], list[tuple[Mark, Exercise]]] = defaultdict(list)
    for mark in scored:
        for e in mark.exercises:
            mistakes.update((e.name, sentence) for sentence in named_mistakes(e))
            if lost := _unexplained(e):
                unexplained[e.name, *lost].append((mark, e))
    return {
        "marks": marks,
        "out_of": marks[0].out_of,
        "statuses": Counter(mark.status for mark in marks),
        "scores": scores,
        "median": statistics.median(scores) if scores else None,
        "tenths": [tenths[k] for k in range(10)],
        "exercises": [_results(group) for group in zip(*(mark.exercises for mark in scored))],
        "mistakes": mistakes.most_common(10),
        "unexplained": sorted(unexplained.items(), key=lambda group: -len(group[1])),
        "flagged": [mark for mark in marks if mark.flags],
        "flagged_by_marker": [mark for mark in marks if mark.is_flagged],
        "suspected": [mark for mark in marks if mark.suspicions],
        "worth_a_look": [mark for mark in marks if mark.worth_a_look],
        "repaired": [mark for mark in marks if mark.notes],
        "waiting": [mark for mark in marks if any(e.is_waiting for e in mark.exercises)],
        "missing": [mark for mark in marks if mark.status == MISSING],
        "blank": [mark for mark in scored if all(e.is_blank for e in mark.exercises if e.out_of)],
        "late": [mark for mark in marks if mark.late.is_late],
    }


def named_mistakes(exercise: Exercise) -> list[str]:
    if exercise.marks:
        named = {criterion.mistake for criterion in exercise.marks.criteria}
    else:  # a test that is no mark scheme leaves only its message
        named = {message.partition(MISTAKE)[2] for message in exercise.messages}
    return sorted(named - {""})


def _unexplained(exercise: Exercise) -> list[str]:
    """The criteria that an answer lost, if no named mistake or marker accounts for that."""
    if exercise.is_blank or exercise.is_overridden or named_mistakes(exercise):
        return []
    if exercise.marks:
        lost = [criterion.name for criterion in exercise.marks.criteria if criterion.message]
        return ["It meets no criterion"] if lost and not exercise.marks.earned else lost
    return ["Its test"] if exercise.messages and exercise.out_of else []


def _results(attempts: tuple[Exercise, ...]) -> dict[str, Any]:
    marked = [a for a in attempts if not a.is_waiting]
    waiting = len(attempts) - len(marked)
    if waiting and all(a.is_blank for a in marked):
        marked = []  # blanks get their 0 at once, and alone say nothing of how the class did
    return {
        "first": attempts[0],
        "marked": len(marked),
        "waiting": waiting,
        "passed": sum(a.score >= a.out_of for a in marked),
        "mean": statistics.mean(a.score for a in marked) if marked else 0,
    }
