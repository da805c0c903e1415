"""What an answer earned: named criteria, each with its points and a sentence."""

import html
import re
from dataclasses import asdict, dataclass, field
from typing import Any

from epicourse.checks.failure import MISTAKE, CheckFailed, sole
from epicourse.checks.picture import Picture

MIME = "application/vnd.epicourse.marks+json"
IDEA, GENERALITY, FORM, RNG = "idea", "generality", "form", "rng"
#: The most that an answer can earn if it has under half of some criterion of the idea.
WRONG_IDEA_SHARE = 0.6
THE_REST = "Criteria that could not be tried"
SUGGESTED = "Try this change:"
_SIGNS = {"met": "✓", "not counted": "–", "partly met": "◐", "not met": "✗"}
_SHADE = "#D55E0018"
_CELL = "padding:.35em .7em .35em 0;vertical-align:top;border-top:1px solid #8884;text-align:"


@dataclass
class Criterion:
    name: str
    kind: str
    points: float
    earned: float = 0
    message: str = ""  # what was seen and, perhaps, the likely mistake
    picture: Picture | None = None
    mistake: str = ""  # by itself
    failure: str = ""  # the name of its kind, such as "Crashed"
    read_through: list[str] = field(default_factory=list)  # slips that it allowed for
    cut_for: list[str] = field(default_factory=list)  # why a sample was made smaller

    def tell(self, failure: CheckFailed) -> None:
        seen = failure.seen
        if self.read_through and type(failure) is CheckFailed:
            seen += f"\nThat is after allowing for a slip: {' '.join(self.read_through)}"
        self.message, self.mistake = str(CheckFailed(seen, failure.mistake)), failure.mistake
        self.failure = type(failure).__name__

    @property
    def seen(self) -> str:
        """The message without the mistake."""
        return self.message.removesuffix(f"\n{MISTAKE}{self.mistake}")

    @property
    def verdict(self) -> str:
        if not self.message:
            return "met" if self.earned == self.points else "not counted"
        return "partly met" if self.earned else "not met"


@dataclass
class Marks:
    points: float
    earned: float
    criteria: list[Criterion] = field(default_factory=list)
    note: str = ""  # why the criteria do not simply add up
    mend: str = ""  # the changed lines with which the answer runs
    is_mended: bool = False  # whether the criteria are those of the mended code
    decoy_passed: bool = False  # a wrong answer got full marks, so the checks are not sound

    @classmethod
    def add_up(cls, criteria: list[Criterion], *, reseeds: bool = False) -> "Marks":
        """Apply the rules that hold for every exercise."""
        points = round(sum(c.points for c in criteria), 6)
        ideas, note = [c for c in criteria if c.kind == IDEA], ""
        _name_the_slip(criteria)
        is_wrong = any(c.earned < c.points / 2 for c in ideas)
        if ideas and not any(c.earned for c in ideas) and any(c.earned for c in criteria):
            note = "No criterion of the idea is met, so the others do not count."
            for criterion in criteria:
                criterion.earned = 0
        for criterion in criteria:
            if is_wrong and criterion.kind == GENERALITY:
                # Its guess at the cause assumes that the ordinary cases are right.
                criterion.message, criterion.mistake = criterion.seen, ""
        earned = sum(c.earned for c in criteria)
        reseeds &= any(c.kind == RNG and c.message for c in criteria)
        if (is_wrong or reseeds) and earned > WRONG_IDEA_SHARE * points:
            earned = WRONG_IDEA_SHARE * points
            cause = "part of the idea is wrong" if is_wrong else "a fixed seed makes all runs alike"
            note = f"While {cause}, an answer earns at most {earned:.3g} points."
        return cls(points, round(earned, 2), criteria, note)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: Any) -> "Marks | None":
        """None if it is malformed: it may have come from a kernel that ran a student's code."""
        try:
            criteria = [
                Criterion(
                    str(c["name"])[:200],
                    str(c["kind"])[:20],
                    float(c["points"]),
                    float(c["earned"]),
                    str(c["message"])[:2000],
                    Picture.from_json(c["picture"]) if c["picture"] else None,
                    # The second release kept the mistake only in the message.
                    str(c.get("mistake", str(c["message"]).partition(MISTAKE)[2]))[:500],
                    str(c.get("failure", ""))[:20],
                    [str(slip)[:200] for slip in c.get("read_through", [])[:9]],
                    [str(cause)[:20] for cause in c.get("cut_for", [])[:9]],
                )
                for c in stored["criteria"][:30]
            ]
            points, earned = float(stored["points"]), float(stored["earned"])
            note, mend = str(stored["note"])[:500], str(stored.get("mend", ""))[:3000]
            is_mended, decoy_passed = (bool(stored.get(k)) for k in ("is_mended", "decoy_passed"))
            return cls(points, earned, criteria, note, mend, is_mended, decoy_passed)
        except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
            return None

    @property
    def messages(self) -> list[str]:
        """What the student is told, each thing once."""
        told = [criterion.message for criterion in self.criteria] + [self.about_the_mend]
        return [message for message in dict.fromkeys(told) if message]

    @property
    def about_the_mend(self) -> str:
        opening = "Your code was marked with this change:" if self.is_mended else SUGGESTED
        return f"{opening}\n{self.mend}" if self.mend else ""

    @property
    def was_stopped(self) -> bool:
        """Whether some call of the answer was endless."""
        return any(criterion.failure == "Stopped" for criterion in self.criteria)

    def rows(self) -> list[tuple[Criterion, str]]:
        """Each criterion with its message, unless that repeats an earlier one's."""
        rows, told = [], {""}
        for criterion in self.criteria:
            message = criterion.seen if criterion.mistake in told else criterion.message
            rows.append((criterion, "As above." if message and message in told else message))
            told |= {message, criterion.mistake}
        return rows

    def __str__(self) -> str:
        lines = [f"{self.earned:g} of {self.points:g} points. {self.note}".rstrip()]
        for criterion, message in self.rows():
            score = f"{criterion.earned:g}/{criterion.points:g}"
            lines.append(f"{score:>9}  {criterion.name}: {criterion.verdict}")
            lines += [" " * 13 + line for line in message.splitlines()]
        return "\n".join([*lines, self.about_the_mend]).rstrip()

    def html(self, *, with_note: bool = True) -> str:
        """A table that needs no style sheet, for the feedback page and for a notebook.

        Without its note, it is for a mark that a person has changed.
        """
        rows = [_criterion_row(criterion, message) for criterion, message in self.rows()]
        taken_off = round(sum(c.earned for c in self.criteria) - self.earned, 2)
        note = ""
        if with_note and taken_off > 0:
            rows.append(_row("", html.escape(self.note), f"−{taken_off:g}"))
        elif with_note and self.note:
            note = f"<p>{html.escape(self.note)}</p>"
        style = "border-collapse:collapse;width:100%;max-width:56em;font-size:1em;margin:.5em 0"
        table = f'<table style="{style}">{"".join(rows)}</table>{note}'
        if not self.mend:
            return table
        opening, _, changes = map(html.escape, self.about_the_mend.partition("\n"))
        shown = f'<p>{opening}</p><pre style="white-space:pre-wrap">{changes}</pre>'
        return shown + table if self.is_mended else table + shown


def _name_the_slip(criteria: list[Criterion]) -> None:
    """If the idea is right once one slip is read through, that slip is what the form paid for."""
    ideas = [c for c in criteria if c.kind == IDEA]
    faults = [c for c in criteria if c.kind == FORM and c.failure == "CheckFailed"]
    slip = sole({slip for idea in ideas for slip in idea.read_through})
    is_right = not any(idea.message for idea in ideas)
    if slip and is_right and faults and not any(fault.mistake for fault in faults):
        faults[0].message, faults[0].mistake = str(CheckFailed(faults[0].seen, slip)), slip


def _criterion_row(criterion: Criterion, message: str) -> str:
    sign = f'<span role="img" aria-label="{criterion.verdict}">{_SIGNS[criterion.verdict]}</span>'
    name, score = html.escape(criterion.name), f"{criterion.earned:g} / {criterion.points:g}"
    if not message:
        return _row(sign, name, score)
    told = html.escape(message)
    if criterion.mistake and message == criterion.message:
        told = f"{html.escape(criterion.seen)}\n<strong>{MISTAKE}</strong>"
        told += html.escape(criterion.mistake)
    told = re.sub("`([^`\n]+)`", r"<code>\1</code>", told)
    words = f'<strong>{name}</strong><div style="white-space:pre-wrap;margin-top:.2em">{told}</div>'
    row = _row(sign, words, score, _SHADE)
    if criterion.picture and message != "As above.":  # across the table, to be wide on a phone
        row += (
            f'<tr style="background:{_SHADE}"><td colspan="3" style="text-align:left;padding:.3em">'
            f'<img alt="{html.escape(criterion.picture.description)}" width="460" '
            f'style="max-width:100%" src="data:image/png;base64,{criterion.picture.png()}">'
            "</td></tr>"
        )
    return row


def _row(sign: str, words: str, score: str, shade: str = "none") -> str:
    return (
        f'<tr style="background:{shade}">'
        f'<td style="{_CELL}center;width:1.4em;padding-left:.5em">{sign}</td>'
        f'<td style="{_CELL}left;overflow-wrap:anywhere">{words}</td>'
        f'<td style="{_CELL}right;white-space:nowrap;width:4em">{score}</td></tr>'
    )
