"""Writing rows as CSV or a workbook, so that no text can act as a formula."""

import csv
import io
from pathlib import Path

from epicourse.teaching.course import write_whole

Row = list[str | float | None]


class Verbatim(str):
    """Text that a platform must get back exactly as it wrote it."""


def write(rows: list[Row], path: Path, *, quote_all: bool = False) -> None:
    is_workbook = path.suffix.lower() == ".xlsx"
    write_whole(path, _workbook(rows) if is_workbook else _csv(rows, quote_all))


def points(value: float) -> str:
    return f"{round(value, 2):g}"


def _csv(rows: list[Row], quote_all: bool) -> str:
    def cell(value: str | float | None) -> str:
        if isinstance(value, str):
            is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
            return "'" + value if is_formula and not isinstance(value, Verbatim) else value
        return "" if value is None else points(value)

    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL)
    writer.writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def _workbook(rows: list[Row]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, content = Workbook(), io.BytesIO()
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            cell = book.worksheets[0].cell(r, c)
            if isinstance(value, str):
                cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", value), "s"
            else:
                cell.value = value and round(value, 2)
    book.save(content)
    return content.getvalue()
