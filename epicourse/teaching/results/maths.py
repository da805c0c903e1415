"""LaTeX as MathML that can do nothing but be read, whoever wrote it."""

import functools
import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_LONGEST = 4000
_DEFINITION = re.compile(r"\\(def|(re)?new[a-z]+|Declare[A-Za-z]+)\b")  # may expand without end
#: Those that lay a formula out. There are none for links, styles or colours.
_ATTRIBUTES = {
    *("accent", "columnalign", "columnspacing", "display", "displaystyle", "fence", "form"),
    *("largeop", "linethickness", "lspace", "mathvariant", "maxsize", "minsize", "movablelimits"),
    *("notation", "rowspacing", "rspace", "scriptlevel", "stretchy", "width"),
}


@functools.lru_cache(maxsize=4096)
def mathml(latex: str, *, block: bool = False) -> str:
    """A formula that cannot be converted is shown as it was typed."""
    as_typed = f"<code>{html.escape(latex)}</code>"
    if len(latex) > _LONGEST or _DEFINITION.search(latex):
        return as_typed
    try:
        return _written_out(convert_to_element(latex, display="block" if block else "inline"))
    except Exception:  # the converter's errors share no base class
        return as_typed


def _written_out(element: Element) -> str:
    r"""The converter's own way of doing this would make a tag of the text in `\text{<script>}`."""
    kept = [(name, value) for name, value in element.items() if name in _ATTRIBUTES]
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in kept)
    text = html.escape(html.unescape(element.text or ""))  # it gives symbols as entities
    inside = "".join(_written_out(child) for child in element)
    return f"<{element.tag}{attributes}>{text}{inside}</{element.tag}>"
