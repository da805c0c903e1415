"""Runs inside the kernel: importing the Python files that were handed in.

They arrive as text, and are never on the path. Python asks for them last of all, so none can take
the place of an installed module.
"""

import ast
import importlib.machinery
import linecache
import re
import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from epicourse.handin.in_kernel import keep_going

RUN = re.compile(r"""(?m)^[ \t]*%run +(?:-i +)?["']?(?:\S*/)?(\w+)(?:\.py)?["']?[ \t]*$""")


class Finder:
    """Imports from `files`, and lets `%run` find them."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self._files = files

    def install(self, shell: Any) -> None:
        usual = shell.find_line_magic("run")

        def run(line: str) -> None:
            path = "".join(RUN.findall(f"%run {line}")) + ".py"
            if path not in self._files:
                return usual(line)
            self._run(path, shell.user_ns)

        shell.register_magic_function(run, "line", "run")
        sys.meta_path.append(self)

    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        parent, path = name.rpartition(".")[0], name.replace(".", "/")
        if parent and getattr(sys.modules.get(parent), "__loader__", None) is not self:
            return None
        is_package = any(file.startswith(f"{path}/") for file in self._files)
        if not is_package and f"{path}.py" not in self._files:
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.replace(".", "/")
        path += "/__init__.py" if hasattr(module, "__path__") else ".py"
        module.__file__ = path
        self._run(path, vars(module))

    def _run(self, path: str, namespace: dict[str, Any]) -> None:
        source = self._files.get(path, "")
        linecache.cache[path] = len(source), None, source.splitlines(keepends=True), path
        exec(compile(keep_going.Imports().visit(ast.parse(source, path)), path, "exec"), namespace)
