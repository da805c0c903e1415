"""A marker's CSV: written with a row for each answer, and read however it has been saved since."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from epicourse.errors import CourseError
from epicourse.teaching.course import Say
from epicourse.teaching.intake import tables
from epicourse.teaching.marking import answers
from epicourse.teaching.marking.answers import Answer
from epicourse.teaching.results import spreadsheets

COLUMNS = ["id", "lesson", "question", "out_of", "mark", "comment", "marker", "answer"]
_LONGEST = 30_000  # characters of an answer; a spreadsheet's cell holds little more
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d\d?)?")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f]")


@dataclass(frozen=True)
class Row:
    file: str
    line: int
    marker: str
    id: str
    lesson: str
    out_of: float | None
    typed: str  # the mark, as it stands in the file
    comment: str
    has_comments: bool = True  # whether the file has that column

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.line}"

    @property
    def mark(self) -> float | None:
        """None if the cell is blank, or holds no number. `3/5` is 3, in a row that is out of 5."""
        top, is_fraction, bottom = self.typed.partition("/")
        if is_fraction and (self.out_of is None or _number(bottom) != self.out_of):
            return None
        return _number(top)

    @property
    def id_parts(self) -> tuple[str, str, str]:
        key, version, state = (self.id.split("-") + ["", ""])[:3]
        return key, version, state

    @property
    def is_untouched(self) -> bool:
        """Whether the mark and the comment are those that the sheet went out with."""
        if self.typed and self.mark is None:
            return False
        return answers.state(self.mark, self.comment) == self.id_parts[2]


def text_of(answer: Answer) -> str:
    """The answer as a spreadsheet can hold it."""
    text = _CONTROLS.sub("", answer.exercise.answer).strip()
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]} [cut short: see the page]"


def write(chosen: list[Answer], path: Path) -> None:
    # The byte-order mark is how Excel knows UTF-8.
    rows: list[spreadsheets.Row] = [[f"\ufeff{COLUMNS[0]}", *COLUMNS[1:]]]
    for answer in chosen:
        exercise, lesson = answer.exercise, answer.mark.lesson.assignment
        about: spreadsheets.Row = [answer.id, lesson, exercise.name, exercise.out_of]
        rows.append([*about, answer.given, exercise.comment, "", text_of(answer)])
    spreadsheets.write(rows, path)


def read(path: Path, *, encoding: str | None = None, say: Say = print) -> list[Row]:
    """The rows that have a mark or a comment."""
    if path.suffix.lower() == ".html":
        raise CourseError(f"{path.name} is the page. Give the CSV that its Save button makes.")
    guess = None if encoding else _code_page(path)
    table = _table(path, encoding or guess, say)
    # The page saves `NAME-marks.csv`, and a browser numbers its copies.
    by_file = re.sub(r"(-marks)?( ?\(\d+\))?$", "", path.stem)
    found, has_comments = [], "comment" in table.headings
    if not has_comments:
        say(f"{path.name} has no column headed comment, so only its marks are read.")
    for line, row in table.rows.items():
        comment = ""
        if has_comments:
            comment = _as_typed(table.cells[line][table.headings.index("comment")])
        if row.get("mark") or comment:
            found.append(
                Row(
                    file=path.name,
                    line=line,
                    marker=row.get("marker") or by_file,
                    id=row.get("id", "").lower(),
                    lesson=row.get("lesson", ""),
                    out_of=_number(row.get("outof", "")),
                    typed=row.get("mark", ""),
                    comment=comment,
                    has_comments=has_comments,
                )
            )
    accented = [word for row in found for word in row.comment.split() if not word.isascii()]
    if guess and accented:
        say(
            f"{path.name} is not UTF-8, so it was read as {guess}. If these look wrong, "
            f"give --encoding: {', '.join(accented[:5])}"
        )
    return found


def _code_page(path: Path) -> str | None:
    """Excel's plain CSV. Symbols in students' answers would keep `tables` from supposing so."""
    try:
        content = path.read_bytes()
        content.decode("utf-8")
    except UnicodeDecodeError:
        is_text = b"\0" not in content and "\ufffd" not in content.decode("cp1252", "replace")
        return "cp1252" if is_text else None
    except OSError:
        pass  # `tables` says why
    return None


def _table(path: Path, encoding: str | None, say: Say) -> tables.Table:
    headings = {column.replace("_", "") for column in COLUMNS}
    try:
        table = tables.read(path, headings, encoding=encoding, say=say)
    except tables.NoHeadings:
        table = tables.Table([], {})
    if table.headings.count("id") != 1 or table.headings.count("mark") != 1:
        raise CourseError(
            f"{path.name} needs one column headed id and one headed mark, as in the files that "
            "`epicourse sheets` writes."
        )
    return table


def _as_typed(comment: str) -> str:
    """Without the apostrophe that kept it from being a formula."""
    text = _CONTROLS.sub("", re.sub(r"\r\n?", "\n", unicodedata.normalize("NFC", comment)))
    return re.sub(r"^'(?=\s*[-=+@])", "", text).strip()


def _number(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text).strip().replace(",", ".").replace("−", "-")
    return float(text) if _NUMBER.fullmatch(text) else None
