"""Lets a long formula run on to another line, which MathJax does not do, so that a phone need
not shrink it. Each is cut where TeX would break a line, into pieces that are set side by side."""

import re

from docutils import nodes

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_OPENS = {"{", "(", "[", r"\{", r"\left", r"\begin"}
_CLOSES = {"}", ")", "]", r"\}", r"\right", r"\end"}
_RELATIONS = {"=", r"\approx", r"\propto", r"\sim", r"\le", r"\ge", r"\to"}
_SIGNS = {"+", "-", r"\times"}
_GAPS = {r"\quad", r"\qquad"}
#: These act on all that follows them, or on the whole formula.
_UNBREAKABLE = {r"\\", r"\tag", r"\over", r"\choose", r"\color", r"\displaystyle", r"\rm", "%"}
_SHORT = 24  # characters of TeX, which fit any screen


def allow_breaks(document: nodes.document) -> None:
    for inline in list(document.findall(nodes.math)):
        *others, last = _side_by_side(inline.astext(), "")
        unbroken = nodes.inline("", "", last, classes=["unbroken"])
        unbroken += _take_punctuation_after(inline)
        inline.replace_self([*others, unbroken])
    for block in list(document.findall(nodes.math_block)):
        if not (block.get("label") or block.get("nowrap") or _is_unbreakable(block.astext())):
            line = nodes.paragraph(classes=["formula"])
            for part in _cut(block.astext(), _GAPS):
                bare = re.sub(r"^\\q?quad", "", part)
                if bare.strip():
                    line += nodes.inline("", "", *_side_by_side(bare, r"\displaystyle "))
            block.replace_self(line)


def pieces(tex: str) -> list[str]:
    """A formula, cut before each relation and, where it is still long, before each sign."""
    if len(tex) <= _SHORT or _is_unbreakable(tex):
        return [tex]
    found = []
    for side in _cut(tex, _RELATIONS):
        found += _cut(side, _SIGNS) if len(side) > 2 * _SHORT else [side]
    return found


def _take_punctuation_after(formula: nodes.math) -> nodes.Text:
    """Left where it is, a full stop could begin the next line."""
    following = formula.next_node(descend=False, siblings=True)
    if not isinstance(following, nodes.Text):
        return nodes.Text("")
    rest = following.lstrip(".,;:?!)")
    formula.parent[formula.parent.index(formula) + 1] = nodes.Text(rest)
    return nodes.Text(following[: len(following) - len(rest)])


def _side_by_side(tex: str, style: str) -> list[nodes.Node]:
    first, *rest = pieces(tex.strip())
    rest = ["{}" + piece for piece in rest]  # so that a sign keeps the space on its left
    return [nodes.math("", style + piece) for piece in [first, *rest]]


def _cut(tex: str, before: set[str]) -> list[str]:
    """Cut before each of these tokens that is outside all brackets, and follows an operand."""
    found, depth, last = [""], 0, ""
    for token in _TOKEN.findall(tex):
        follows_operand = last not in {"", "^", "_", ":", r"\not", *_RELATIONS, *_SIGNS}
        if token in before and depth == 0 and follows_operand:
            found.append("")
        if last not in (r"\left", r"\right"):  # which have counted for their bracket
            depth += (token in _OPENS) - (token in _CLOSES)
        found[-1] += token
        last = token.strip() or last
    return found if depth == 0 else [tex]


def _is_unbreakable(tex: str) -> bool:
    return not _UNBREAKABLE.isdisjoint(_TOKEN.findall(tex))
