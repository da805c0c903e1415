"""The files that a notebook's code finds beside it: the lesson's data, and a student's own."""

import ast
import base64
import fnmatch
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath, PureWindowsPath

from nbformat import NotebookNode

from epicourse.handin.notebook.pictures import Lookup
from epicourse.handin.notebook.variables import statements

MAX_FILES, MAX_BYTES = 50, 20_000_000  # of a student's own, in all
_WRITES = re.compile(r"\.(save\w*|to_(csv|excel|json|pickle))$")


@dataclass
class DataFiles:
    """Contents, by path from the notebook's folder."""

    lesson: dict[str, bytes] = field(default_factory=dict)
    own: dict[str, bytes] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)  # why, for each of the student's


def encode(files: Mapping[str, bytes]) -> dict[str, str]:
    return {path: base64.b64encode(content).decode() for path, content in files.items()}


def attach(release: NotebookNode, files: Mapping[str, bytes]) -> NotebookNode:
    """Let the copy of a release that hand-ins are compared with carry the lesson's data."""
    if files:
        release.metadata["data"] = encode(files)
    return release


def gather(
    release: NotebookNode, sources: Iterable[str], beside: Iterable[str], lookup: Lookup
) -> DataFiles:
    """The lesson's data, and those of the files `beside` the notebook that its code names."""
    attached = release.metadata.get("data", {})
    found = DataFiles({path: base64.b64decode(text) for path, text in attached.items()})
    for path in _named(sources, list(beside)):
        content = lookup(path)
        if content is None or content == found.lesson.get(path):
            continue
        size = len(content) + sum(map(len, found.own.values()))
        if path in found.lesson:
            found.left_out[path] = f"The lesson's own {path} is used, and not your changed copy."
        elif PureWindowsPath(path).anchor or ".." in PureWindowsPath(path).parts:
            found.left_out[path] = (
                f"{path} is outside the notebook's folder, so it cannot be opened in grading. "
                "Keep the file beside the notebook, and open it by its name alone."
            )
        elif len(found.own) >= MAX_FILES or size > MAX_BYTES:
            limit = f"{MAX_FILES} data files, and {MAX_BYTES // 10**6} MB in all"
            found.left_out[path] = f"{path} was left out: the limit is {limit}."
        else:
            found.own[path] = content
    return found


def _named(sources: Iterable[str], beside: list[str]) -> list[str]:
    """The paths at which the code may look for one of these files."""
    trees = [statement for source in sources for statement in statements(source)]
    patterns = sorted({pattern for tree in trees for pattern in _patterns(tree)})
    found = []
    for pattern in patterns:
        folder, _, name = pattern.replace("\\", "/").rpartition("/")
        if "*" not in pattern and "." in name:
            found.append(pattern)  # an upload may have renamed it, or lost its folder
        for file in map(PurePosixPath, beside):
            if name.strip("*.") and fnmatch.fnmatchcase(file.name, name):
                is_placed = folder and "*" not in folder
                found.append(f"{folder}/{file.name}" if is_placed else str(file))
            elif pattern.strip("/*") == str(file.parent) != ".":
                found.append(str(file))
    tidy = dict.fromkeys(str(PurePosixPath(path)) for path in found)
    return [path for path in tidy if not path.endswith((".py", ".ipynb")) and "://" not in path]


def _patterns(node: ast.AST) -> Iterator[str]:
    """Each piece of text in the code that could be a path, less those that are only written to."""
    if isinstance(node, ast.Call) and _WRITES.search(ast.unparse(node.func)):
        yield from _patterns(node.func)
        return
    pattern = _as_pattern(node)
    if pattern.strip("*/") and len(pattern) < 250 and pattern.isprintable():
        yield pattern
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.Constant) or pattern == "*":
            yield from _patterns(child)


def _as_pattern(node: ast.AST) -> str:
    """The path that an expression gives, with `*` for what is known only when it runs."""
    match node:
        case ast.Constant(value=str(text)):
            return re.sub(r"\{\w*\}|%[sd]", "*", text)
        case ast.JoinedStr(values=parts):
            return "".join(map(_as_pattern, parts))
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _as_pattern(left) + _as_pattern(right)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return f"{_as_pattern(left)}/{_as_pattern(right)}"
        case ast.Call(func=func, args=parts) if ast.unparse(func).endswith(("Path", "path.join")):
            return "/".join(map(_as_pattern, parts))
    return "*"
