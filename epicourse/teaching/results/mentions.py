"""Finding the files that mention a student, in their names or their contents."""

import os
import re
import zipfile
from pathlib import Path

from epicourse.teaching.intake.download import DAMAGED
from epicourse.teaching.intake.students import CANVAS, LOGIN, NUMBER, Student

_NO_STUDENTS = {"source", "release", "solutions", "tests", "docs", "epicourse", "benchmarks"}
_LARGEST = 200_000_000  # bytes; of a larger file, only the start is read


class Mentions:
    def __init__(self, student: Student) -> None:
        words = {student.id, student.email, student.name}
        words |= {student.accounts.get(key, "") for key in (CANVAS, LOGIN, NUMBER)}
        if student.first_name and student.last_name:
            words.add(f"{student.last_name}, {student.first_name}")
        self._words = [word.encode().lower() for word in words if word]

    def under(self, root: Path) -> list[Path]:
        """In a course's folder, but for its lessons and any Python environment."""
        found = []
        for folder, subfolders, names in os.walk(root):
            if "pyvenv.cfg" in names or Path(folder).name == ".git":
                subfolders.clear()
                continue
            if Path(folder) == root:
                subfolders[:] = set(subfolders) - _NO_STUDENTS
            paths = [Path(folder, name) for name in names]
            found += [p for p in paths if self._has(bytes(p.relative_to(root))) or self.are_in(p)]
        return sorted(found)

    def are_in(self, path: Path) -> bool:
        """A zip or a workbook is opened. A file that cannot be read may hold anything."""
        if not path.is_file():
            return False
        try:
            if path.suffix.lower() not in (".zip", ".xlsx", ".ods"):
                with path.open("rb") as file:
                    content = file.read(min(path.stat().st_size, _LARGEST))
                return self._has(content, whole_words=path.suffix != ".db")
            with zipfile.ZipFile(path) as archive:
                return any(
                    self._has(name.encode()) or self._has(archive.open(name).read(_LARGEST))
                    for name in archive.namelist()
                )
        except DAMAGED:
            return True

    def _has(self, content: bytes, *, whole_words: bool = True) -> bool:
        if content.startswith((b"\xff\xfe", b"\xfe\xff")):
            content = content.decode("utf-16", errors="replace").encode()
        content = content.lower()
        present = [re.escape(word) for word in self._words if word in content]
        if not (present and whole_words):
            return bool(present)
        return bool(re.search(rb"(?<![a-z0-9])(%s)(?![a-z0-9])" % b"|".join(present), content))
