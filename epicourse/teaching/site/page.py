"""One lesson as a page of MyST Markdown, with its figures."""

import base64
import re
import struct
from collections.abc import Collection
from html import escape
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode

from epicourse.handin.notebook import cells
from epicourse.teaching.course import Lesson
from epicourse.teaching.editions import Edition, packed_cells
from epicourse.teaching.editions.practice import TO_GO_ON
from epicourse.teaching.site import spoilers
from epicourse.teaching.site.spoilers import Output

_NEED_A_KERNEL = ("practice-opening", "practice-closing")


class Page:
    """Made from the edition's own notebook, so it holds no text that the download does not."""

    def __init__(
        self, lesson: Lesson, practice: bool, *, colab: str = "", absent: Collection[str] = ()
    ) -> None:
        """`colab` is the site's address in Colab, and `absent` names lessons that have no page."""
        self.name = lesson.assignment
        self.download = quote(f"notebooks/{lesson.assignment}/{lesson.notebook}.ipynb")
        self.colab = f"{colab}/{self.download}" if colab else ""
        self.figures: dict[str, bytes] = {}
        self._practice = practice
        self._kinds = spoilers.classify(lesson.master())
        self._harmless = spoilers.harmless_figures(lesson.master())
        plain = Edition(public=True).notebook(lesson)
        self._kept = {cell.id for cell in plain.cells if cell.get("outputs")}
        self._absent = absent
        solved = nbformat.read(lesson.path("solutions"), as_version=4)
        self._solved = {cell.id: cell for cell in solved.cells}
        shown = Edition(practice=True).notebook(lesson) if practice else plain
        body = "\n\n".join(map(self._cell, shown.cells))
        heading = re.match(r"\s*# (.*)", body)
        self.title = heading[1] if heading else lesson.assignment
        body = body[heading.end() :] if heading else body
        asks = re.match(r"\s*(.*\?\*\*)", body)
        self.question = asks[1] if asks else ""  # the opening, up to a question in bold
        self.markdown = f"# {self.title}\n\n{self._offer()}\n\n{body}\n\n{self._offer()}\n"

    def _offer(self) -> str:
        links = [
            f'<a class="button" href="{self.download}" download>Download the notebook</a>',
            '<a href="start.html">How to run it</a>',
        ]
        if self.colab:
            links.insert(0, f'<a class="button" href="{escape(self.colab)}">Open in Colab</a>')
        return _html(f'<p class="offer">{" ".join(links)}</p>')

    def _cell(self, cell: NotebookNode) -> str:
        if cells.is_written(cell):
            return _note("Write your answer in the notebook.")
        if cell.id in _NEED_A_KERNEL or cell.source.startswith('if "practice" in globals()'):
            return ""
        if cell.cell_type == "markdown":
            return _prose(cell, self._absent).replace(TO_GO_ON, "")
        if cell.cell_type != "code" or cells.has_tag(cell, packed_cells.TAG):
            return ""
        code = _fence("python", cell.source)
        if cells.is_test(cell) or re.search(r"^@checks\.", cell.source, re.MULTILINE):
            return _folded("The check", code)
        if cells.has_tag(cell, cells.SETUP):
            return _folded("The imports", code)
        if cells.is_filled_in(cell):
            code = f'<div class="yours">\n\n{code}\n\n</div>'
        return f"{code}\n\n{self._results(cell)}"

    def _results(self, cell: NotebookNode) -> str:
        solved, kind = self._solved[cell.id], self._kinds[cell.id]
        if not solved.outputs:
            has_sliders = cells.has_tag(solved, "nbval-ignore-output")
            return _note("In the notebook, this cell shows sliders to move.") if has_sliders else ""
        figures = [output for output in solved.outputs if "image/png" in output.get("data", ())]
        is_harmless = bool(figures) and cell.id in self._harmless
        # The plain download's own outputs are the kept figures that settle no prediction.
        is_kept = cell.id in self._kept and not cells.has_tag(cell, spoilers.SPOILER)
        if kind is Output.EXAMPLE or (is_harmless and cells.has_tag(cell, spoilers.EXAMPLE_FIGURE)):
            outputs = solved.outputs if kind is Output.EXAMPLE else figures
            note = _note("This is an example. In the notebook, you get your own.")
            return f"{self._outputs(cell, outputs)}\n\n{note}"
        if self._practice or kind is Output.PUBLIC:
            shown = self._outputs(cell, solved.outputs)
            is_open = kind is not Output.SETTLES_A_QUESTION or is_harmless or is_kept
            return shown if is_open else _folded("The result", shown)
        if is_harmless or is_kept:
            return self._outputs(cell, figures)
        if figures:
            return _note("This figure bears on a marked question, so run it in the notebook.")
        return _note("Run this in the notebook to see its result.")

    def _outputs(self, cell: NotebookNode, outputs: list[NotebookNode]) -> str:
        return _html("\n".join(self._output(cell, output) for output in outputs))

    def _output(self, cell: NotebookNode, output: NotebookNode) -> str:
        data = output.get("data", {})
        if "image/png" in data:
            png = base64.b64decode(data["image/png"])
            path = f"figures/{self.name}/{cell.id}-{len(self.figures) + 1}.png"
            self.figures[path] = png
            width, height = struct.unpack(">II", png[16:24])
            alt = (
                output.metadata.get("image/png", {}).get("alt")
                or "The figure drawn by the code above."
            )
            return (
                f'<div class="drawn" style="--width: {width}px"><div><a href="{quote(path)}">'
                f'<img src="{quote(path)}" width="{width}" height="{height}" alt="{escape(alt)}">'
                "</a></div><p>Swipe to see the rest, or tap for the whole figure.</p></div>"
            )
        if "text/html" in data:
            table = re.sub(r"<style.*?</style>", "", data["text/html"], flags=re.DOTALL)
            return f'<div class="result" tabindex="0">{table}</div>'
        text = output.text if output.get("name") == "stdout" else data.get("text/plain", "")
        if not text.strip():
            return ""
        return f'<pre class="result" tabindex="0">{escape(text.rstrip())}</pre>'


def _prose(cell: NotebookNode, absent: Collection[str]) -> str:
    """A Markdown cell, with its attachments put in and its links to lessons led to their pages."""

    def to_page(link: re.Match[str]) -> str:
        words, lesson = link.groups()
        return words if lesson in absent else f"[{words}]({lesson}.md)"

    text = re.sub(r"\[([^][]*)\]\(\.\./([^/()]+)/[^/()]+\.ipynb\)", to_page, cell.source)
    for name, data in cell.get("attachments", {}).items():
        for kind, content in data.items():
            text = text.replace(
                f"attachment:{name}", f"data:{kind};base64,{''.join(content.split())}"
            )
    return text


def _fence(kind: str, text: str) -> str:
    ticks = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{ticks}{kind}\n{text}\n{ticks}"


def _html(markup: str) -> str:
    return _fence("{raw} html", "\n" + markup)


def _note(text: str) -> str:
    return f'<p class="in-notebook">{text}</p>'


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{content}\n\n</details>"
