"""Where a student's other cells go among the lesson's, so that each answer runs as it ran."""

from collections import defaultdict
from dataclasses import dataclass

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from epicourse.handin.notebook import cells, dependencies
from epicourse.handin.notebook.releases import ANSWER, CODE, TEST, TEXT
from epicourse.handin.notebook.variables import STAR, Names, names, without_tests
from epicourse.handin.repairing import code_answers, written_answers
from epicourse.handin.repairing.origins import Traced

MAX_ADDED_CELLS = 300


@dataclass
class Placed:
    slot: int  # the place in the lesson that it goes in front of
    source: str
    is_optional: bool = False  # run only if an answer depends on it


class Placing:
    def __init__(
        self, lesson: list[NotebookNode], given: list[Traced], chosen: dict[int, int]
    ) -> None:
        """`chosen` has the position in the hand-in of the answer for each place in the lesson."""
        self._lesson, self._given, self._chosen = lesson, given, chosen
        self._places = {position: place for place, position in chosen.items()}
        self._ours = dependencies.of(lesson)
        tests = [k for k, cell in enumerate(lesson) if cells.is_test(cell)]
        self._for_tests = dependencies.on(self._ours, {k: k for k in tests})
        self.placed: dict[int, Placed] = {}
        self.ran_early: list[str] = []  # answers that use a cell from below their test

    def place(self, spent: set[int]) -> None:
        """Give a slot to each cell that is not the lesson's own, an answer, or `spent` on one."""
        after, is_optional = -1, False
        for k, traced in enumerate(self._given):
            place = traced.place if traced.versions else self._places.get(k)
            if place is not None and not self._is_astray(k, place):
                after, is_optional = place, cells.has_tag(self._lesson[place], cells.OPTIONAL)
            if k not in self._places and k not in spent and (found := self._one(k, after + 1)):
                found.is_optional |= is_optional or traced.cell.is_optional
                self.placed[k] = found
        self._bring_forward()

    def overruled(self) -> set[int]:
        """Cells of the lesson that the hand-in lacks, and that could only change its variables."""
        theirs = [names(traced.code) for traced in self._given]
        defined = {name for found in theirs for name in found.defines}
        lacking = {name for found in theirs for name in found.uses} - defined
        present = {traced.place for traced in self._given} | self._for_tests
        return {
            place
            for place, found in enumerate(self._ours)
            if place not in present and not cells.name(self._lesson[place])
            if found.defines & defined and not found.defines & lacking
        }

    def by_slot(self, flags: list[str]) -> dict[int, list[tuple[int, NotebookNode]]]:
        found, count = defaultdict(list), 0
        for k, placed in sorted(self.placed.items()):
            if not self._given[k].is_untouched:
                count += 1
            if count > MAX_ADDED_CELLS:
                flags.append(f"Only the first {MAX_ADDED_CELLS} added cells were kept.")
                break
            make = new_code_cell if self._given[k].cell.is_code else new_markdown_cell
            tags = [cells.ADDED, cells.OPTIONAL] if placed.is_optional else [cells.ADDED]
            cell = make(placed.source, id=f"added-{k}", metadata={"tags": tags})
            found[placed.slot].append((k, cell))
        return found

    def _is_astray(self, k: int, place: int) -> bool:
        """Whether this is an answer in a new cell, and so no guide to where we are."""
        return not self._given[k].versions and any(t.place == place for t in self._given)

    def _one(self, k: int, slot: int) -> Placed | None:
        traced = self._given[k]
        source, place = traced.cell.source, traced.place
        if traced.kind == TEXT:
            source = written_answers.typed_in(traced, self._lesson)
        if traced.is_current or source.strip() in ("", cells.TEXT_STUB):
            return None
        if traced.kind == TEST:  # only what was added to it is the student's
            source = "" if traced.is_untouched else without_tests(traced.code)
            ours = set() if place is None else self._ours[place].defines
            if names(source).defines <= ours:
                return None
            return Placed(slot if place is None else place, source)
        if traced.kind == ANSWER and place is not None:  # a copy, or a stub that was passed over
            if traced.is_untouched:
                return None
            name = traced.versions[0].name
            is_first = k < self._chosen[place] or code_answers.is_unfinished(source, name)
            return Placed(min(slot, place) if is_first else slot, source)
        if traced.kind in (CODE, ANSWER):
            if not traced.cell.is_code:
                return None
            is_setup = place is not None and cells.has_tag(self._lesson[place], cells.SETUP)
            if place is not None:  # it follows the lesson's version, unless a test relies on that
                is_first = traced.is_untouched if is_setup else place in self._for_tests
                slot = place if is_first else place + 1
            return Placed(slot, source, is_optional=traced.is_untouched or not is_setup)
        return Placed(slot, source)

    def _bring_forward(self) -> None:
        """Whatever an answer used in the hand-in goes ahead of it here too, or a copy does."""
        theirs = [Names() if t.kind == TEST else names(t.code) for t in self._given]
        for k, traced in enumerate(self._given):
            if traced.kind == TEST and k in self.placed:
                theirs[k] = names(self.placed[k].source)
        first_test: dict[str, int] = {}  # its place, for each exercise
        for place, cell in enumerate(self._lesson):
            if cells.is_test(cell):
                first_test.setdefault(cells.exercise_of(cells.name(cell)), place)
        for place, position in sorted(self._chosen.items()):
            name = cells.name(self._lesson[place])
            if name not in first_test:
                continue
            until = code_answers.tested_at(place, self._lesson, self._given, position)
            known = {name for found in self._ours[: place + 1] for name in found.defines} - {STAR}
            for k in dependencies.on(theirs, {position: until}, look_below_but=known) - {position}:
                traced, placed = self._given[k], self.placed.get(k)
                slot = placed.slot if placed else self._places.get(k, traced.place)
                needed_by = place if k < position else first_test[name]
                if slot is None or slot <= needed_by:
                    continue
                if placed:
                    placed.slot = place
                elif not (traced.kind == ANSWER and traced.is_untouched):
                    self.placed[k] = Placed(place, traced.code, is_optional=True)
                if k > until and name not in self.ran_early:
                    self.ran_early.append(name)
