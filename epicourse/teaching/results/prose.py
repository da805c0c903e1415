"""A lesson's words and a student's code, as HTML that needs no script."""

import functools
import html
import re
from collections.abc import Sequence

from markupsafe import Markup
from nbformat import NotebookNode

from epicourse.handin.notebook import cells

_HEADING = re.compile(r"^#+ +(.*?)(?: *\([\d.]+ points?\))? *$", re.MULTILINE)
_FOLDED = re.compile(r"<details>.*?</details>", re.DOTALL)


def heading_and_task(lesson: Sequence[NotebookNode], place: int) -> tuple[str, str]:
    """The last heading in the text just above an answer, and what follows it, without hints."""
    name, above = cells.name(lesson[place]), lesson[place - 1]
    if not place or above.cell_type != "markdown" or cells.is_answer(above):
        return name, ""
    text = _FOLDED.sub("", above.source)
    *_, heading = None, *_HEADING.finditer(text)
    return (heading[1], text[heading.end() :].strip()) if heading else (name, text.strip())


@functools.lru_cache(maxsize=512)
def markdown(text: str) -> Markup:
    """Mathematics becomes MathML. Tags in the text stay text."""
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    parser.use(dollarmath_plugin, double_inline=True, renderer=_mathml)
    return Markup(parser.render(text))


def code(source: str) -> Markup:
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    return Markup(highlight(source, PythonLexer(), HtmlFormatter(noclasses=True, nowrap=True)))


def _mathml(latex: str, options: dict[str, bool]) -> str:
    from latex2mathml.converter import convert

    try:
        found = convert(latex, display="block" if options["display_mode"] else "inline")
    except Exception:  # the converter's errors share no base class
        return f"<code>{html.escape(latex)}</code>"
    return re.sub(r' xmlns="[^"]*"', "", found)
