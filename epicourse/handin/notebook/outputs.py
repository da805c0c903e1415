"""What is kept of a cell's outputs."""

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from nbformat import NotebookNode, from_dict

from epicourse.checks import marks

TEXT_LIMIT = 20_000  # characters of text kept from one cell
DISPLAY_LIMIT = 1_000_000  # characters of figures and tables kept from one cell
CUT = "\n[output cut]\n"
MARKS = marks.MIME
FIELDS = {
    "stream": ("name", "text"),
    "error": ("ename", "evalue", "traceback"),
    "display_data": ("data", "metadata"),
    "execute_result": ("data", "metadata", "execution_count"),
}


@dataclass
class Result:
    """How a cell ended, and what it showed."""

    status: Literal["ok", "error", "timeout", "died"] = "died"
    outputs: list[NotebookNode] = field(default_factory=list)
    _text: int = 0
    _display: int = 0
    seconds: float = 0  # how much of its time limit it used
    overrun: str = ""  # after "timeout", a sentence that says which limit was reached

    def add(self, kind: str, content: dict[str, Any]) -> None:
        """Keep an output, or as much of it as the limits allow. The last marks are always kept."""
        output = from_dict({"output_type": kind, **{key: content[key] for key in FIELDS[kind]}})
        if not isinstance(output.get("data", {}), dict):
            raise TypeError("an output's data is not a mapping")
        if kind == "stream":
            self._add_text(output.name, output.text)
        elif kind == "error":
            output.evalue = output.evalue[:2000]
            output.traceback = [line[:2000] for line in output.traceback[-20:]]
            self.outputs = [o for o in self.outputs if o.output_type != "error"] + [output]
        elif holds_marks(output):
            self.outputs = [o for o in self.outputs if not holds_marks(o)] + [output]
        elif self._display <= DISPLAY_LIMIT:
            self._display += len(json.dumps(output)) + 1000
            self.outputs.append(output if self._display <= DISPLAY_LIMIT else _stream(CUT))

    def _add_text(self, stream: str, text: str) -> None:
        room = TEXT_LIMIT - self._text
        self._text += len(text)
        if room < 0:
            return
        text = text if len(text) <= room else text[:room] + CUT
        if self.outputs and self.outputs[-1].get("name") == stream:
            self.outputs[-1].text += text
        else:
            self.outputs.append(_stream(text, stream))


def holds_marks(output: NotebookNode) -> bool:
    """Whether this is a test's account of the marks that it gave."""
    return output.output_type == "display_data" and MARKS in output.data


def _stream(text: str, name: str = "stdout") -> NotebookNode:
    name = "stderr" if name == "stderr" else "stdout"
    return from_dict({"output_type": "stream", "name": name, "text": str(text)})
