"""The index that static/searchtools.js searches: each section of each page, with its passages.

Sphinx's own search knows only which page a word is on, and a lesson is thirty screens long.
"""

import json
import re
from dataclasses import asdict, dataclass, field

from docutils import nodes

Pieces = list[tuple[str, str]]  # each is "text", "code" or "tex", with its content
#: An excerpt from one of these folds would be noise, or would spoil an exercise.
_LEFT_OUT = ("The check", "The imports", "The result", "Worked solution", "Model answer")
_FOLD = re.compile(r"<summary>(.*?)</summary>|</details>")


@dataclass
class Passage:
    pieces: Pieces
    fold: str  # the label of the fold that holds it, if one does


@dataclass
class Section:
    address: str
    headings: list[Pieces]  # the page's, and so on down to its own
    passages: list[Passage] = field(default_factory=list)


def sections(page: str, document: nodes.document) -> list[Section]:
    found: dict[nodes.Element, Section] = {}
    fold = ""
    for node in document.findall(nodes.Element):
        if isinstance(node, nodes.section):
            above = found[node.parent].headings if node.parent in found else []
            anchor = f"#{node['ids'][0]}" if above else ""
            found[node] = Section(f"{page}.html{anchor}", [*above, _pieces(node[0])])
        elif isinstance(node, nodes.raw):
            for label in _FOLD.findall(node.astext()):
                fold = label
        elif found and _is_passage(node) and fold not in _LEFT_OUT:
            latest = next(reversed(found.values()))
            if isinstance(node, nodes.literal_block):
                lines = filter(None, map(str.strip, node.astext().splitlines()))
                latest.passages += [Passage([("code", line)], fold) for line in lines]
            else:
                latest.passages.append(Passage(_pieces(node), fold))
    return list(found.values())


def script(found: list[Section]) -> str:
    """A script, not JSON: a browser will not fetch a file from a disk."""
    index = json.dumps([asdict(section) for section in found], separators=(",", ":"))
    return f"searchIn({index});\n"


def _is_passage(node: nodes.Element) -> bool:
    if isinstance(node, nodes.paragraph):
        return not isinstance(node.parent, nodes.entry)  # a table is taken row by row
    return isinstance(node, nodes.row | nodes.math_block | nodes.literal_block)


def _pieces(node: nodes.Node) -> Pieces:
    if isinstance(node, nodes.math | nodes.math_block):
        return [("tex", node.astext())]
    if isinstance(node, nodes.literal):
        return [("code", node.astext())]
    if isinstance(node, nodes.Text):
        return [("text", node.astext())] if node.astext() else []
    if isinstance(node, nodes.raw):
        return []
    found: Pieces = []
    for child in node.children:
        if found and isinstance(child, nodes.entry):
            found.append(("text", " · "))
        found += _pieces(child)
    return found
