"""The lesson's own cells, in its own order, with a student's answers and added cells put in."""

import copy
from collections import defaultdict
from dataclasses import dataclass, field

from nbformat import NotebookNode

from epicourse.handin.notebook import cells, data_version, dependencies, pictures
from epicourse.handin.notebook.outputs import Result
from epicourse.handin.notebook.reading import Cell
from epicourse.handin.notebook.releases import CODE
from epicourse.handin.repairing import code_answers, origins, written_answers
from epicourse.handin.repairing.added_cells import MAX_ADDED_CELLS, Placing
from epicourse.handin.repairing.data_files import DataFiles
from epicourse.handin.repairing.origins import Traced

__all__ = ["MAX_ADDED_CELLS", "Repaired", "repair"]

EARLIER = "This notebook is from an earlier release of the lesson. That costs nothing."
_AN_ANSWERS_WORDS = 15  # stray text as long as this may be meant for a blank written answer


@dataclass
class Repaired:
    notebook: NotebookNode
    found: int = 0  # answer cells that were located
    answered: int = 0  # those of them that hold some work
    notes: list[str] = field(default_factory=list)  # what was put right
    flags: list[str] = field(default_factory=list)  # what a person should look at
    is_this_lesson: bool = False
    pictures: list[str] = field(default_factory=list)  # files that its text shows
    modules: dict[str, str] = field(default_factory=dict)  # those handed in that its code imports
    data: DataFiles = field(default_factory=DataFiles)


def repair(
    template: NotebookNode,
    release: NotebookNode,
    given: list[Cell],
    lookup: pictures.Lookup | None = None,
) -> Repaired:
    """Put `given` into a copy of `template`. `release` has the same cells, as students got them."""
    lesson, traced = release.cells, origins.trace(given, release)
    result = Repaired(copy.deepcopy(template))
    own = result.notebook.cells
    album = pictures.Album({n: data for c in given for n, data in c.attachments.items()}, lookup)
    answers = [place for place, cell in enumerate(lesson) if cells.is_answer(cell)]
    chosen: dict[int, int] = {}  # place in the lesson: position in the hand-in
    spent: set[int] = set()
    gathered = []
    for place in sorted(answers, key=lambda place: cells.is_written(lesson[place])):
        text, name = "", cells.name(lesson[place])
        if not cells.is_written(lesson[place]):
            if (position := code_answers.find(place, lesson, traced, result.flags)) is not None:
                chosen[place] = position
                text = "" if traced[position].is_untouched else given[position].source
        elif found := written_answers.find(place, lesson, traced, spent | {*chosen.values()}):
            chosen[place] = found.position
            spent |= found.spent
            text = "\n\n".join(album.take(t, given[k].attachments) for k, t in found.parts.items())
            is_in_place = traced[found.position].place in (place, None)
            is_in_one_cell = list(found.parts) == [found.position]
            if found.parts and not (is_in_place and is_in_one_cell):
                gathered.append(name)
        if place not in chosen:
            result.flags.append(f"The answer cell {name} was not found.")
        elif text.strip():
            own[place].source = text
            album.attach(own[place])
            result.answered += 1
    result.found = len(chosen)
    foreign = sum(t.cell.is_answer and not t.versions for t in traced)
    result.is_this_lesson = result.found > 0 and result.found >= foreign
    if not result.is_this_lesson:
        return result

    for place, cell in enumerate(own):
        saved = next((t.cell.outputs for t in traced if t.place == place), ())
        if cells.has_tag(cell, cells.FOR_MARKER):
            _show_saved(cell, saved)
        if cells.is_test(cell) and any("Passed: " in o.get("text/plain", "") for o in saved):
            cells.add_tag(cell, cells.PASSED)
    data_version.carry_over([t.code for t in traced], release, result.notebook)
    result.flags += dict.fromkeys(album.problems)
    result.notes += _damage(lesson, traced, chosen, gathered)
    placing = Placing(lesson, traced, chosen)
    placing.place(spent)
    _add(placing, traced, album, result)
    result.pictures = album.files
    result.flags += _stray_words(result.notebook.cells)
    return result


def _show_saved(cell: NotebookNode, outputs: tuple[dict[str, str], ...]) -> None:
    """What the student saw, if they saved it, in place of the output that the template has."""
    if outputs and all(outputs):
        shown = Result()
        shown.add("stream", {"name": "stdout", "text": "[As saved in the hand-in.]\n"})
        for data in outputs:
            shown.add("display_data", {"data": data, "metadata": {}})
        cell.outputs = shown.outputs


def _damage(
    lesson: list[NotebookNode], given: list[Traced], chosen: dict[int, int], gathered: list[str]
) -> list[str]:
    found: dict[str, list[str]] = defaultdict(list)
    is_earlier = any(t.is_untouched and not t.is_current and t.versions[0].name for t in given)
    order = []
    for place, cell in enumerate(lesson):
        name = cells.name(cell)
        own = [k for k, traced in enumerate(given) if traced.place == place]
        if name and len(own) > 1 and not cells.is_written(cell):
            found["Copied cells were run from top to bottom"].append(name)
        if name in gathered:
            found["Words typed outside an answer's own cell go to the marker too"].append(name)
        elif place in chosen and own and chosen[place] not in own:
            found["Answers were found in new cells, and count"].append(name)
        elif place in chosen:
            order.append(chosen[place])
            if given[chosen[place]].cell.name != name:
                found["Answers were found in cells without their metadata"].append(name)
        elif name and not cells.is_answer(cell):
            order += own[-1:]
            if not own and not is_earlier:
                found["Missing cells were put back"].append(name)
            elif own and not any(given[k].is_untouched for k in own):
                what = "Cells that differ from the lesson's were restored"
                if cells.has_tag(cell, cells.SETUP):
                    what = "Your own lines were run, after the lesson's cell was restored"
                found[what].append(name)
    notes = [f"{what}: {', '.join(names)}." for what, names in found.items()]
    if is_earlier:
        return [EARLIER, *notes]
    if order != sorted(order):
        notes.append("Moved cells were put back in order.")
    return notes


def _add(placing: Placing, given: list[Traced], album: pictures.Album, result: Repaired) -> None:
    """Put in the student's other cells, but none of an earlier release that no answer uses."""
    own, added = result.notebook.cells, placing.by_slot(result.flags)
    for place in placing.overruled():
        cells.add_tag(own[place], cells.LEFT_OUT)
    everything: list[tuple[int | None, NotebookNode]] = []  # with its position, if it was added
    for place, cell in enumerate(own):
        everything += [*added[place], (None, cell)]
    everything += added[len(own)]
    needed = dependencies.essential([cell for _, cell in everything]) if placing.placed else set()
    result.notebook.cells, changed = [], []
    for at, (k, cell) in enumerate(everything):
        if k is not None and given[k].is_untouched and at not in needed:
            continue
        result.notebook.cells.append(cell)
        if k is not None and cell.cell_type == "markdown":
            cell.source = album.take(cell.source, given[k].cell.attachments)
            album.attach(cell)
        elif k is not None and at in needed and given[k].kind == CODE:
            version = given[k].versions[0]
            if not given[k].is_untouched and not version.name:
                changed.append(version.id)
    if changed:
        result.notes.append(f"Answers use your changes to the cells {', '.join(changed)}.")
    if early := ", ".join(placing.ran_early):
        result.notes.append(f"These answers use cells further down, which were run first: {early}.")


def _stray_words(notebook: list[NotebookNode]) -> list[str]:
    blank = [cells.name(c) for c in notebook if cells.is_written(c) and c.source == cells.TEXT_STUB]
    stray = [
        cell.source.split()
        for cell in notebook
        if cell.cell_type == "markdown" and cell.metadata.get("tags") == [cells.ADDED]
        if len(cell.source.split()) >= _AN_ANSWERS_WORDS or "attachments" in cell
    ]
    if not (blank and stray):
        return []
    start = " ".join(stray[0][:6])[:80]
    return [f'No answer to {", ".join(blank)}, but there is text in another cell: "{start} ...".']
