"""Pictures in a student's Markdown. Only raster images are kept, and none is decoded here."""

import base64
import hashlib
import re
from collections.abc import Callable
from urllib.parse import unquote

from nbformat import NotebookNode

MAX_BYTES = 20_000_000  # for all the pictures of a hand-in
#: How a picture that was kept is written, whichever way the student wrote it.
KEPT = re.compile(r"!\[picture\]\(attachment:([0-9a-f]{12}\.[a-z]+)\)")
_WRITTEN = re.compile(
    r"!\[[^\]\n]{0,500}\]\( *(?:<([^>\n]{1,500})>|((?:[^()\n]++|\([^()\n]{0,20}\))++))\)"
    r"""|<img\b[^<>]{0,500}?\bsrc *= *["']?([^"'<>]++)[^<>]{0,500}>""",
    re.IGNORECASE,
)
_SIGNATURES = {
    "png": rb"\x89PNG\r\n\x1a\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "webp": rb"(?s)RIFF....WEBP",
}

#: Given a file's name as the notebook has it, returns the file's content if it was handed in.
Lookup = Callable[[str], bytes | None]


class Album:
    """Takes pictures from attachments, `data:` addresses and files that came with the notebook."""

    def __init__(self, attachments: dict[str, str], lookup: Lookup | None) -> None:
        self._attachments, self._lookup = attachments, lookup
        self._room = MAX_BYTES
        self._kept: dict[str, dict[str, str]] = {}
        self.files: list[str] = []  # those that were used
        self.problems: list[str] = []

    def take(self, text: str, attachments: dict[str, str]) -> str:
        """The text, with each picture in it rewritten as `KEPT`, or named as left out."""

        def rewrite(found: re.Match[str]) -> str:
            address = re.sub(r"""\s["'].*""", "", found[1] or found[2] or found[3]).strip()
            label = "pasted in" if address.startswith("data:") else address[:80]
            try:
                return f"![picture](attachment:{self._keep(self._content(address, attachments))})"
            except ValueError as error:
                label = label.removeprefix("attachment:")
                self.problems.append(f"A picture ({label}) cannot be shown: {error}.")
                return f"[{self.problems[-1]}]"

        return _WRITTEN.sub(rewrite, text)

    def attach(self, cell: NotebookNode) -> None:
        if used := {n: self._kept[n] for n in KEPT.findall(cell.source) if n in self._kept}:
            cell["attachments"] = used

    def _content(self, address: str, own: dict[str, str]) -> bytes:
        scheme, _, rest = address.partition(":")
        if scheme == "data":
            return _decoded(rest.partition(",")[2])
        if scheme == "attachment":  # splitting a cell may leave it in the other half
            for attachments in (own, self._attachments):
                if found := attachments.get(rest) or attachments.get(unquote(rest)):
                    return _decoded(found)
            raise ValueError("it is not saved in the notebook")
        if scheme in ("http", "https"):
            raise ValueError("it is on the web, not in the notebook")
        content = self._lookup(unquote(address)) if self._lookup else None
        if content is None:
            raise ValueError("it is a separate file, which did not come with the notebook")
        self.files.append(unquote(address))
        return content

    def _keep(self, content: bytes) -> str:
        kind = next((kind for kind, start in _SIGNATURES.items() if re.match(start, content)), None)
        if kind is None:
            raise ValueError("it is not a PNG, JPEG, GIF or WebP image")
        if len(content) > self._room:
            raise ValueError(f"the pictures come to over {MAX_BYTES // 10**6} MB")
        self._room -= len(content)  # each time it is used, since each is a copy in the page
        name = f"{hashlib.sha256(content).hexdigest()[:12]}.{kind}"
        self._kept[name] = {f"image/{kind}": base64.b64encode(content).decode()}
        return name


def _decoded(text: str) -> bytes:
    try:
        return base64.b64decode(text + "==")
    except ValueError:
        return b""
