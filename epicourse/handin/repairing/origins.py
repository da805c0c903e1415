"""Which cell of the lesson, in this release or an earlier one, each cell of a hand-in began as."""

from collections import defaultdict
from dataclasses import dataclass

from nbformat import NotebookNode

from epicourse.handin.notebook import releases
from epicourse.handin.notebook.reading import Cell
from epicourse.handin.notebook.releases import CODE, TEST, TEXT, WRITTEN, Version, letters
from epicourse.handin.notebook.variables import names


@dataclass(frozen=True)
class Traced:
    """A cell of a hand-in, and where it came from."""

    cell: Cell
    versions: tuple[Version, ...] = ()  # the present one first; none, if the student added it
    place: int | None = None  # in the lesson; None if it was added, or has been retired

    @property
    def kind(self) -> str:
        return self.versions[0].kind if self.versions else ""

    @property
    def is_untouched(self) -> bool:
        """Whether it is as some release had it."""
        lines = releases.fingerprint(self.cell.source)
        return any(lines == version.lines for version in self.versions)

    @property
    def is_current(self) -> bool:
        lines = releases.fingerprint(self.cell.source)
        return self.place is not None and lines == self.versions[0].lines

    @property
    def code(self) -> str:
        return self.cell.source if self.cell.is_code else ""


def trace(given: list[Cell], release: NotebookNode) -> list[Traced]:
    """By nbgrader id or cell id; failing those, by text, test name, or likeness."""
    present = releases.of(release.cells)
    places = {version.id: place for place, version in enumerate(present)}
    named: dict[str, str] = {}
    ids: dict[str, str] = {}
    versions: dict[str, list[Version]] = defaultdict(list)
    for version in dict.fromkeys(present + releases.earlier(release)):
        key = named.setdefault(version.name, version.id) if version.name else version.id
        versions[ids.setdefault(version.id, key)].append(version)
    found = [named.get(cell.name) or ids.get(cell.id) for cell in given]
    taken = set(found)
    for match in (_by_text, _by_likeness):
        for k, cell in enumerate(given):
            if found[k] is None and not cell.name and cell.source.strip():
                found[k] = match(cell, versions, taken)
                taken.add(found[k])
    prose = [cell for cell in release.cells if versions[cell.id][0].kind == TEXT]
    for k, cell in enumerate(given):
        if found[k] is None and not cell.is_code:
            found[k] = _quoted_in(cell, [lost for lost in prose if lost.id not in taken])
            taken.add(found[k])
    return [
        Traced(cell, tuple(versions[key]), places.get(key)) if key else Traced(cell)
        for cell, key in zip(given, found)
    ]


def _by_text(cell: Cell, versions: dict[str, list[Version]], taken: set[str | None]) -> str | None:
    lines = releases.fingerprint(cell.source)
    defined = names(cell.source).defines if cell.is_code else set()

    def fits(key: str, version: Version) -> bool:
        if key in taken and version.kind == CODE and not version.name:
            return False  # the lesson's cell has been found, so this is the student's copy
        has_its_text = version.lines == lines and version.kind != WRITTEN
        defines_its_test = version.kind == TEST and version.name in defined
        return has_its_text or defines_its_test

    keys = [key for key, group in versions.items() if any(fits(key, v) for v in group)]
    return min(keys, key=lambda key: key in taken, default=None)


def _by_likeness(
    cell: Cell, versions: dict[str, list[Version]], taken: set[str | None]
) -> str | None:
    shares = {
        key: max(releases.overlap(cell.source, version) for version in group)
        for key, group in versions.items()
        if key not in taken and group[0].kind != WRITTEN and cell.is_code != (group[0].kind == TEXT)
    }
    return max((key for key in shares if shares[key] > 0.5), key=shares.__getitem__, default=None)


def _quoted_in(cell: Cell, prose: list[NotebookNode]) -> str | None:
    """The id of the first of these cells whose whole text is in this one, as after a merge."""
    text = letters(cell.source)
    for other in prose:
        quoted = letters(other.source)
        if len(quoted) >= 20 and quoted in text:
            return other.id
    return None
