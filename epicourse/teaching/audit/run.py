"""What the audit tries on each exercise."""

import multiprocessing
import os
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from nbformat import NotebookNode

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells, data_version, dependencies
from epicourse.handin.running.execute import MARKING_FACTOR
from epicourse.teaching.audit import bank, trial
from epicourse.teaching.audit.judging import REPRODUCIBILITY_POINTS, Case, Findings, Tally, judge
from epicourse.teaching.audit.mutants import mutants
from epicourse.teaching.building import lint, schemes, versions
from epicourse.teaching.course import Course, Lesson, write_files

__all__ = ["REPRODUCIBILITY_POINTS", "Findings", "Tally", "audit"]

NOTEBOOK_LEVEL = 1e-6
MUTANT_SECONDS = 5
HURRIED_SAMPLE, HURRIED_CALL = 0.05, 0.4  # shares of marking's allowances
#: The exercises that come with the package, by notebook. The bank's quotas bind these alone.
OURS: dict[str, list[str]] = tomllib.loads(Path(__file__).with_name("ours.toml").read_text())


@dataclass(frozen=True)
class _Exercise:
    name: str
    findings: Findings
    template: list[NotebookNode]
    model: dict[str, str]  # for the whole lesson, as are the entries
    entries: dict[str, bank.Entries]
    seconds: float

    @property
    def is_scheme(self) -> bool:
        return any(map(schemes.is_scheme, cells.tests_of(self.name, self.template)))

    def inputs(self) -> dict[str, str]:
        """The model answers to the earlier questions whose values this one is worked out from."""
        solved = trial.filled_in(self.template, self.model)
        own = [cell for cell in solved if cells.name(cell) == self.name]
        used = {cells.name(cell) for cell in dependencies.behind(solved, own)} | {data_version.NAME}
        return {
            other: source
            for other, source in self.model.items()
            if other in used and f"def {other}(" not in source
        }

    def case(self, kind: str, answer: bank.Answer, others: dict[str, str] | None = None) -> Case:
        others = self.model if others is None else others
        answers = others | answer.others | {self.name: answer.source}
        seconds = self.seconds * MARKING_FACTOR if self.is_scheme else self.seconds
        if kind == "mutant":
            seconds = MUTANT_SECONDS
        visible = kind in ("right", "near")
        attempt = trial.Trial(self.template, self.name, answers, seconds, also_visible=visible)
        return Case(self.findings, kind, answer, attempt)


def audit(
    lessons: list[Lesson],
    *,
    seconds: float,
    exercise: str | None = None,
    mutate: bool = False,
    seeds: int = 0,
    jobs: int | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
    answers: Path | None = None,
    with_bank: bool = True,
) -> list[Findings]:
    """Run the bank, and on request mutants and other seeds, through the lessons' test cells.

    `answers` is a list of answers to try in place of the bank. The bank alone is tried in a
    hurry; with any of those three, every answer has the time that marking would give it.
    """
    exercises = [
        found
        for lesson in lessons
        for found in _exercises(lesson, seconds)
        if exercise in (None, found.name)
    ]
    if not exercises:
        raise CourseError(f"No autograded exercise is named {exercise!r}.")
    cases = list(_listed(exercises, answers, Course(lessons[0].root))) if answers else []
    for each in exercises:
        if with_bank and not answers:
            cases += _banked(each)
        if mutate:
            cases += _mutated(each)
        if _is_random(each.model[each.name]):
            cases += _reseeded(each, seeds)
    if not cases:
        raise CourseError("There is no answer to try.")
    if not (mutate or seeds or answers):
        cases = list(map(_hurried, cases))
    for done, (verdict, case) in enumerate(zip(_verdicts(cases, lessons, jobs), cases), 1):
        judge(case, verdict)
        progress(done, len(cases))
    found = [each.findings for each in exercises if each.findings.tallies]
    for findings in found:
        if sum(f.level for f in found if f.assignment == findings.assignment) >= NOTEBOOK_LEVEL:
            findings.problems.append(f"its notebook's false alarms add up to over {NOTEBOOK_LEVEL}")
    return found


def _verdicts(
    cases: list[Case], lessons: list[Lesson], jobs: int | None
) -> Iterator[trial.Verdict]:
    """Try the cases in worker processes, each in a folder with a copy of its lesson's data."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(jobs, context, initializer=trial.prepare_worker) as pool,
    ):
        folders = {lesson.assignment: Path(scratch, lesson.assignment) for lesson in lessons}
        for lesson in lessons:
            folders[lesson.assignment].mkdir()
            write_files(folders[lesson.assignment], lesson.data())
        trials = [replace(c.trial, folder=str(folders[c.findings.assignment])) for c in cases]
        yield from pool.map(trial.run, trials, chunksize=4)


def _hurried(case: Case) -> Case:
    """An endless call is stopped sooner, and a slow right answer must pass on smaller samples.

    Any other answer keeps its samples, on which the chance of catching it depends.
    """
    sample = HURRIED_SAMPLE if case.kind == "right" else 1
    return replace(case, trial=replace(case.trial, sample_share=sample, call_share=HURRIED_CALL))


def _exercises(lesson: Lesson, seconds: float) -> Iterator[_Exercise]:
    template = [c for c in versions.for_grading(lesson).cells if c.cell_type == "code"]
    names = [cells.name(c) for c in template if cells.is_answer(c) and not cells.is_written(c)]
    model = {name: lint.without_markers(lesson.model_answers()[name]) for name in names}
    entries = {name: bank.read(lesson, name) for name in names}
    for name in names:
        if name != data_version.NAME:  # any id is right
            findings = Findings(lesson.assignment, name)
            yield _Exercise(name, findings, template, model, entries, seconds)


def _listed(exercises: list[_Exercise], file: Path, course: Course) -> Iterator[Case]:
    by_name = {(each.findings.assignment, each.name): each for each in exercises}
    for assignment, name, answer in bank.read_list(file):
        lesson = course.lesson(assignment)
        if name not in lesson.model_answers():
            raise CourseError(f"{file}: {lesson.assignment} has no exercise named {name}.")
        if each := by_name.get((lesson.assignment, name)):
            yield each.case(answer.kind, answer)


def _banked(each: _Exercise) -> Iterator[Case]:
    own, entries = each.model[each.name], each.entries[each.name]
    is_ours = each.name in OURS.get(each.findings.assignment.partition("-")[2], ())
    gaps = each.findings.problems if is_ours else each.findings.advice
    gaps += _gaps(own, entries, each.is_scheme)
    for answer in [bank.Answer("right_model_answer", own), *entries.answers]:
        yield each.case(answer.kind, answer)
    blank = next(cell.source for cell in each.template if cells.name(cell) == each.name)
    yield each.case("blank", bank.Answer("the blank answer", blank, "not answered yet"))
    yield each.case("alone", bank.Answer("with all other answers blank", own), each.inputs())
    # A value that is worked out from wrong ones must then earn its marks by following through.
    wrong = {other: found.of_kind("wrong") for other, found in each.entries.items()}
    for k in (0, -1):
        others = each.inputs() | {n: found[k].source for n, found in wrong.items() if found}
        yield each.case("alone", bank.Answer("with all other answers wrong", own), others)


def _mutated(each: _Exercise) -> Iterator[Case]:
    changed, excused = mutants(each.model[each.name]), each.entries[each.name].equivalent
    each.findings.problems += [f"EQUIVALENT lists no mutant: {m}" for m in excused.keys() - changed]
    for label, source in changed.items():
        yield replace(each.case("mutant", bank.Answer(label, source)), excused=label in excused)


def _reseeded(each: _Exercise, seeds: int) -> Iterator[Case]:
    right = [bank.Answer("right_model_answer", each.model[each.name])]
    right += each.entries[each.name].of_kind("right")
    for seed in range(1, seeds + 1):
        answer = right[seed % len(right)]
        case = each.case("seed", replace(answer, label=f"{answer.label} with seed {seed}"))
        yield replace(case, trial=replace(case.trial, seed_offset=seed))


def _is_random(source: str) -> bool:
    return "rng" in source


def _gaps(model: str, entries: bank.Entries, is_scheme: bool) -> Iterator[str]:
    least = {"wrong": 1}
    if "def " in model:
        least = {"right": 2, "wrong": 3}
        least |= {"wrong": 5, "global": 1} if _is_random(model) else {}
        least |= {"near": 2, "empty": 1} if is_scheme else {}
        slips = entries.of_kind("wrong") + entries.of_kind("near")
        if len({answer.told for answer in slips} - {"", "nothing"}) < 2:
            yield "the bank needs 2 wrong answers whose mistakes are named ('Told: ...')"
        if is_scheme and (bare := [answer.label for answer in slips if answer.share is None]):
            yield f"the bank needs a fair share ('Share: 0.3') for {', '.join(bare)}"
    for kind, number in least.items():
        if len(entries.of_kind(kind)) < number:
            yield f"the bank needs {number} {kind}_* answer(s)"
