"""Reading a table as people save it: CSV in any common dialect and encoding, or a workbook."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from epicourse.errors import CourseError
from epicourse.teaching.course import Say
from epicourse.teaching.intake.headings import ADVICE, ENGLISH, in_english
from epicourse.teaching.intake.names import squeeze

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_END = "(the end of the file)"


class NoHeadings(CourseError):
    """A file has none of the headings that were looked for."""


@dataclass(frozen=True)
class Table:
    headings: list[str]  # squeezed and in English: "Student ID" is "studentid"
    rows: dict[int, dict[str, str]]  # by line number, then by heading
    titles: list[str] = field(default_factory=list)  # the headings as they were written
    cells: dict[int, list[str]] = field(default_factory=dict)  # and the rows, one cell a title


def read(
    path: Path,
    known: Collection[str],
    *,
    encoding: str | None = None,
    say: Say = print,
) -> Table:
    """Read from the row that has the most of the `known` headings; rows above it are ignored."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise CourseError(f"{path} cannot be opened: {error.strerror}.") from None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise CourseError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        readings = list(_sheets(path, content))
    else:
        readings = list(_dialects(_decode(path, content, encoding, say)))
    candidates = [
        (sum(ENGLISH.get(h, h) in known for h in map(squeeze, row)), rows, k)
        for rows in readings
        for k, row in enumerate(rows[:30])
    ]
    matches, rows, top = max(candidates, key=lambda c: c[0], default=(0, [], 0))
    if not matches:
        raise NoHeadings(
            f"{path.name} has no row of headings that I know, such as id, name and email. {ADVICE}"
        )
    if any(cell.endswith(_END) for cell in rows[-1]):
        raise CourseError(f"{path.name}: a quotation mark is opened and never closed.")
    titles = [_tidy(cell) for cell in rows[top]]
    table = Table(in_english([squeeze(title) for title in titles]), {}, titles, {})
    for line, written in enumerate(rows[top + 1 :], top + 2):
        row = [_tidy(cell) for cell in written]
        if any(row[len(titles) :]):
            raise CourseError(
                f"{path.name}, row {line} has more cells than there are headings. "
                "Put quotation marks round any name with a comma in it."
            )
        if any(row) and [*map(squeeze, row)] != [*map(squeeze, titles)]:
            # Of twin headings, the first counts.
            table.rows[line] = dict(reversed(list(zip(table.headings, row))))
            table.cells[line] = (written + [""] * len(titles))[: len(titles)]
    return table


def _tidy(text: str) -> str:
    text = re.sub("[\ufeff\u200b\x00\x1a]", "", unicodedata.normalize("NFC", text))
    text = " ".join(text.split())
    # How spreadsheets are made to keep text:
    guarded = re.fullmatch(r'="(.*)"|\'([\d=+@-].*)', text)
    return (guarded[1] or guarded[2] or "") if guarded else text


def _decode(path: Path, content: bytes, encoding: str | None, say: Say) -> str:
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) > len(content) / 5:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        if encoding:
            raise CourseError(f"{path.name} cannot be read as {encoding}: {error}") from None
    # Code pages cannot be told apart for sure. Take the usual one if it gives likely names.
    text = content.decode("cp1252", errors="replace")
    words = re.findall(r"[^\s,;|\"]*[^\x00-\x7f\s][^\s,;|\"]*", text)
    odd = [w for w in words if re.search(r"[^\x00-\x7f]{3}|[^\w\x00-\x7f’‘“”–—°]|[³¹²¼½¾]", w)]
    if odd:
        from charset_normalizer import from_bytes

        best = from_bytes(content).best()
        raise CourseError(
            f"{path.name} is not UTF-8, and as Windows Western text it has {odd[0]!r}. Save it as "
            f"'CSV UTF-8', or give --encoding (perhaps {best.encoding if best else 'cp1250'})."
        )
    say(
        f"{path.name} is not UTF-8, so it was read as cp1252. If these look wrong, "
        f"give --encoding: {', '.join(words[:5])}"
    )
    return text


def _dialects(text: str) -> Iterator[list[list[str]]]:
    """The rows for each separator. `_END` stays only where an open quotation swallows it."""
    for delimiter in ",;\t|":
        lines = io.StringIO(text.lstrip("\ufeff") + f"\n{_END}", newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = list(reader)
        except csv.Error:
            continue
        yield rows[:-1] if rows[-1] == [_END] else rows


def _sheets(path: Path, content: bytes) -> Iterator[list[list[str]]]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except (KeyError, OSError, ValueError, zipfile.BadZipFile):
        raise CourseError(f"{path.name} is not a readable .xlsx workbook.") from None
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield [[_shown(cell) for cell in row] for row in sheet.iter_rows()]


def _shown(cell: Any) -> str:
    """A cell's text, with the leading zeros that its number format displays."""
    value = cell.value
    if isinstance(value, int | float) and value == int(value):
        zeros = re.fullmatch("0+", cell.number_format)
        return str(int(value)).zfill(len(zeros[0]) if zeros else 0)
    return "" if value is None else str(value)
