"""What each kind of answer deserves, and the record of what it got."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from epicourse.checks.marks import WRONG_IDEA_SHARE
from epicourse.checks.state import Entry
from epicourse.handin.notebook import cells
from epicourse.teaching.audit import bank, trial
from epicourse.teaching.building import schemes

REPRODUCIBILITY_POINTS = 1
EMPTY_SHARE = 0.15  # the most for an answer with no content
FARTHEST = 0.3  # from its fair share, for any one answer
_ROUNDING = 0.01  # of a mark, in points


@dataclass
class Tally:
    """Of the answers tried, how many got the verdict they deserve."""

    good: int = 0
    tried: int = 0

    def __str__(self) -> str:
        return f"{self.good}/{self.tried}" if self.tried else "-"


@dataclass(frozen=True)
class Share:
    """What one answer earned, as a share of its exercise."""

    answer: bank.Answer
    earned: float
    was_passed: bool  # by the visible check
    messages: list[str]
    second_look: str = ""  # why a person would be asked to look at it

    @property
    def is_let_down(self) -> bool:
        """Nearly right, told "Passed", and then marked like a wrong idea."""
        return self.answer.kind == "near" and self.was_passed and self.earned < WRONG_IDEA_SHARE


@dataclass
class Findings:
    """The audit of one exercise."""

    assignment: str
    exercise: str
    tallies: dict[str, Tally] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)  # the mistakes that messages named
    equivalent: int = 0  # surviving mutants that the bank explains
    level: float = 0  # bound on the chance that a right answer fails
    seconds: float = 0  # slowest test cell on a right answer
    sweep: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    shares: list[Share] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)  # which does not fail the audit

    def tally(self, kind: str) -> Tally:
        return self.tallies.setdefault(kind, Tally())


@dataclass(frozen=True)
class Case:
    findings: Findings
    kind: str  # one of the bank's, or blank, alone, mutant or seed
    answer: bank.Answer
    trial: trial.Trial
    excused: bool = False


def judge(case: Case, verdict: trial.Verdict) -> None:
    findings, said = case.findings, "\n".join(verdict.messages)
    tests = cells.tests_of(findings.exercise, case.trial.template)
    total = sum(map(cells.points, tests))
    share = Share(
        case.answer,
        1 - verdict.lost / (total or 1),
        not verdict.visible,
        verdict.messages,
        verdict.second_look,
    )
    faults = list(_faults(case, verdict, share, total, any(map(schemes.is_scheme, tests))))
    label, told = case.answer.label, case.answer.told
    is_told_wrongly = verdict.mistakes if told == "nothing" else told.lower() not in said.lower()
    if faults:
        seen = f"`{label}` lost {round(verdict.lost, 2):g} of {total:g}"
        findings.problems.append(f"{case.kind}: {seen}, {faults[0]}. {said}".strip())
    elif is_told_wrongly:
        findings.problems.append(f"`{label}` should be told {told!r}, but got: {said}")
    findings.problems += [f"`{label}` is told what is false: {f}" for f in verdict.falsehoods]
    if verdict.messages:
        findings.tally("truth").tried += 1
        findings.tally("truth").good += not verdict.falsehoods
    if case.excused and not faults:
        findings.equivalent += 1
    else:
        findings.tally(case.kind).tried += 1
        findings.tally(case.kind).good += not faults
    if case.kind == case.answer.kind:
        findings.shares.append(share)
        findings.named |= verdict.mistakes
    if case.kind == "right":
        findings.level = max(findings.level, sum(entry.level for entry in verdict.ledger))
        findings.seconds = max(findings.seconds, verdict.seconds)
    elif case.kind == "seed":
        findings.sweep += verdict.ledger


def _faults(
    case: Case, verdict: trial.Verdict, share: Share, total: float, is_scheme: bool
) -> Iterator[str]:
    kind, lost, fair = case.kind, verdict.lost, case.answer.share
    if kind in ("right", "alone", "seed") and (lost or verdict.messages):
        yield "but is right"
    if kind == "right" and verdict.visible:
        yield f"but fails the visible check ({verdict.visible})"
    if kind == "mutant" and (lost > 0) == case.excused:
        yield "though EQUIVALENT lists it" if case.excused else "but should lose something"
    if kind == "blank" and lost < total:
        yield "but should earn nothing"
    if kind == "global" and lost > REPRODUCIBILITY_POINTS + _ROUNDING:
        yield "but should lose only the point for rng"
    most = {"wrong": WRONG_IDEA_SHARE, "empty": EMPTY_SHARE}.get(kind, 1)
    if kind == "wrong" and not is_scheme:  # its cells are all or nothing
        is_random = "rng" in case.answer.source
        if lost <= min(REPRODUCIBILITY_POINTS, total / 2) * is_random:
            yield "but is wrong"
    elif total - lost > most * total + _ROUNDING:
        yield f"but should earn at most {most:.0%}"
    if share.is_let_down:
        yield "though it is nearly right and passed the visible check"
    if kind == "near" and not lost and (fair or 0) < 0.9:
        yield "but should lose something"
    if fair is not None and abs(share.earned - fair) > FARTHEST + 1e-9:
        yield f"far from its fair share of {fair:g}"
