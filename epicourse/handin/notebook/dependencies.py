"""Which cells must run, in a run from top to bottom, for some others to work."""

import builtins
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.variables import STAR, Names, names


def of(code: Sequence[NotebookNode]) -> list[Names]:
    """Each cell's names. An optional cell is not needed for importing what the setup has."""
    setup = [names(cell.source).imports for cell in code if cells.has_tag(cell, cells.SETUP)]
    found = []
    for cell in code:
        runs = cell.cell_type == "code" and not cells.has_tag(cell, cells.LEFT_OUT)
        own = names(cell.source) if runs else Names()
        if own.imports and cells.has_tag(cell, cells.OPTIONAL):
            again = {n for each in setup for n, what in each.items() if own.imports.get(n) == what}
            own = replace(own, defines=own.defines - again)
        found.append(own)
    return found


def needed(cells: Sequence[NotebookNode], roots: Iterable[int]) -> set[int]:
    """The positions of these code cells, and of every cell that they depend on."""
    return on(of(cells), {k: k for k in roots if cells[k].cell_type == "code"})


def essential(code: Sequence[NotebookNode]) -> set[int]:
    """The cells that some mark depends on."""
    roots = [
        k
        for k, cell in enumerate(code)
        if cells.is_answer(cell) or cells.is_test(cell) or cells.has_tag(cell, cells.SETUP)
    ]
    return needed(code, roots)


def behind(code: Sequence[NotebookNode], answers: Iterable[NotebookNode]) -> list[NotebookNode]:
    """These answers, and the cells that they depend on when they are tested."""
    places = {id(cell): k for k, cell in enumerate(code)}
    roots, tests = {}, list(filter(cells.is_test, code))
    for answer in (cell for cell in answers if cell.cell_type == "code"):
        last = [answer, *cells.tests_of(cells.name(answer), tests)][-1]
        roots[places[id(answer)]] = places[id(last)]
    return [code[k] for k in sorted(on(of(code), roots))]


def on(
    code: Sequence[Names], roots: Mapping[int, int], look_below_but: Collection[str] | None = None
) -> set[int]:
    """The `roots`, each given with the last position that calls it, and all that they depend on.

    With `look_below_but`, any other name that nothing above defines is sought further down, as
    when cells are run out of order.
    """
    defining = defaultdict(list)
    for k, found in enumerate(code):
        for name in found.defines:
            defining[name].append(k)
    reached: dict[int, int] = {}
    waiting = list(roots.items())
    while waiting:
        k, until = waiting.pop()
        if reached.get(k, -1) >= until:
            continue
        reached[k] = until
        for name in code[k].uses:
            end, sources = until if name in code[k].uses_later else k, []
            for j in reversed([j for j in defining[name] if j < end and j != k]):
                sources.append(j)
                if j < k and name in code[j].replaces:
                    break
            if not sources and name not in vars(builtins) and name not in code[k].defines:
                sources = [j for j in defining[STAR] if j < end]
                is_sought = look_below_but is not None and name not in look_below_but
                if is_sought and not any(j <= k for j in defining[STAR]):
                    sources += defining[name][:1] or defining[STAR][:1]
            waiting += [(j, max(j, until)) for j in sources]
    return set(reached)
