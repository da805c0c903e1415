"""A lesson's words, and people's answers and comments, as HTML that needs no script."""

import functools
import html
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from markupsafe import Markup
from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.pictures import KEPT

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.rules_inline import StateInline
    from markdown_it.token import Token

#: A cell's attachments: base 64, by name and then by type.
Pictures = Mapping[str, Mapping[str, str]]

_HEADING = re.compile(r"^#+ +(.*?)(?: *\([\d.]+ points?\))? *$", re.MULTILINE)
_FOLDED = re.compile(r"<details>.*?</details>", re.DOTALL)
_TIMES = re.compile(r"(?<=[\w)\]])\*\*?(?=[\w(])")  # as in beta*S*I and (1-p)**2
_TAG_OR_LINK = re.compile(r"<(?=[A-Za-z/!?])|\](?=[(:])")
_RASTER = ("image/png", "image/jpeg", "image/gif", "image/webp")


def heading_and_task(lesson: Sequence[NotebookNode], place: int) -> tuple[str, str]:
    """The last heading in the text just above an answer, and what follows it, without hints."""
    name, above = cells.name(lesson[place]), lesson[place - 1]
    if not place or above.cell_type != "markdown" or cells.is_answer(above):
        return name, ""
    text = _FOLDED.sub("", above.source)
    headings = list(_HEADING.finditer(text))
    if not headings:
        return name, text.strip()
    return headings[-1][1], text[headings[-1].end() :].strip()


@functools.lru_cache(maxsize=512)
def markdown(text: str) -> Markup:
    """A lesson's words. Mathematics becomes MathML. Tags in the text stay text."""
    return Markup(_parser().disable("image").render(text))


def written(text: str, pictures: Pictures | None = None) -> Markup:
    """A student's or a marker's Markdown and mathematics, with nothing that can act or fetch.

    Tags and links stay text. The only images are those of `pictures` that the text refers to.
    """
    return Markup(_inert_parser().render(text, {"pictures": pictures or {}}))


def quoted(text: str) -> str:
    """`written`, for a notebook, which renders Markdown itself. A space undoes a tag or a link."""
    parts = KEPT.split(text)  # words, a picture's name, words, and so on
    for k, part in enumerate(parts):
        if k % 2:
            parts[k] = f"![Your picture](attachment:{part})"
        else:
            parts[k] = _TIMES.sub(r" \g<0> ", _TAG_OR_LINK.sub(r"\g<0> ", part))
    return "\n".join(f"> {line}" for line in "".join(parts).splitlines())


@functools.lru_cache(maxsize=512)
def code(source: str) -> Markup:
    from pygments import highlight
    from pygments.lexers import PythonLexer

    return Markup(highlight(source, PythonLexer(), _code_formatter()))


@functools.cache
def _code_formatter() -> Any:
    from pygments.formatters import HtmlFormatter

    return HtmlFormatter(noclasses=True, nowrap=True)


def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt
    from mdit_py_plugins.amsmath import amsmath_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    from epicourse.teaching.results.maths import mathml

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(amsmath_plugin, renderer=lambda latex: mathml(latex, block=True))
    return parser.use(
        dollarmath_plugin,
        allow_labels=False,
        double_inline=True,
        renderer=lambda latex, options: mathml(latex, block=options["display_mode"]),
    )


@functools.cache
def _inert_parser() -> "MarkdownIt":
    parser = _parser().disable(["link", "autolink", "reference"])
    parser.options["breaks"] = True
    parser.inline.ruler.before("emphasis", "times", _keep_times)
    parser.add_render_rule("image", _picture)
    # A heading in an answer must not pass for one of the page's own.
    parser.add_render_rule("heading_open", lambda *_: "<p><strong>")
    parser.add_render_rule("heading_close", lambda *_: "</strong></p>\n")
    return parser


def _keep_times(state: "StateInline", silent: bool) -> bool:
    """Keep the stars of a product, which Markdown would drop in making italics of them."""
    found = _TIMES.match(state.src, state.pos, state.posMax)
    if found is None:
        return False
    if not silent:
        state.pending += found[0]
    state.pos = found.end()
    return True


def _picture(_: object, tokens: Sequence["Token"], k: int, __: object, env: Any) -> str:
    name = str(tokens[k].attrs["src"]).removeprefix("attachment:")
    for kind, data in env["pictures"].get(name, {}).items():
        if kind in _RASTER:
            return (
                f'<img alt="A picture in the answer" src="data:{kind};base64,{html.escape(data)}">'
            )
    return "[picture]"
