"""Which of the Python files beside a notebook it imports."""

import ast
import importlib.machinery
import importlib.util
import sys
from collections.abc import Iterable
from pathlib import Path

from epicourse.handin.in_kernel.import_hook import RUN
from epicourse.handin.notebook.pictures import Lookup
from epicourse.handin.notebook.variables import statements

MAX_FILES, MAX_BYTES = 50, 1_000_000  # the second is for each file


def imported(source: str, package: str = "") -> set[str]:
    """The dotted names that this code may import, at any depth, or give to `%run`."""
    found = set(RUN.findall(source))
    for statement in statements(source) if "import" in source else ():
        for node in ast.walk(statement):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                above = package.rsplit(".", node.level - 1)[0] if node.level else ""
                found |= {".".join(filter(None, [above, node.module, a.name])) for a in node.names}
    return {name.rsplit(".", k)[0] for name in found for k in range(name.count(".") + 1)}


def gather(sources: Iterable[str], lookup: Lookup) -> tuple[dict[str, str], list[str]]:
    """The text of each file that this code imports, by its path; and why any was left out."""
    found: dict[str, str] = {}
    waiting, seen, left_out = [n for source in sources for n in imported(source)], set(), []
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        for path in (name.replace(".", "/") + end for end in (".py", "/__init__.py")):
            if name.startswith("epicourse.") or (content := lookup(path)) is None:
                continue
            if is_installed(name.partition(".")[0]):
                left_out += [f"{path} was not imported: an installed module has that name."]
            elif len(content) > MAX_BYTES or len(found) >= MAX_FILES:
                left_out += [f"{path} was not imported: the limit is {MAX_FILES} files of 1 MB."]
            else:
                found[path] = _text(content)
                waiting += imported(found[path], path.rpartition("/")[0].replace("/", "."))
    return found, sorted(left_out)


def is_installed(name: str) -> bool:
    folders = [path for path in sys.path if Path(path).name in ("site-packages", "dist-packages")]
    spec = importlib.machinery.PathFinder.find_spec(name, folders)
    return name in (*sys.stdlib_module_names, "epicourse") or spec is not None


def _text(content: bytes) -> str:
    try:
        return importlib.util.decode_source(content)
    except (SyntaxError, UnicodeError, LookupError):
        return content.decode("cp1252", errors="replace")
