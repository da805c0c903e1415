"""A standalone notebook carries this file, to import epicourse from memory and write its data."""

import importlib.abc
import importlib.util
import os
import sys
import time
from importlib.machinery import ModuleSpec
from pathlib import Path


class Carried(importlib.abc.SourceLoader):
    """Finds and loads modules whose text is in `files`, by paths such as `epicourse/data.py`."""

    def __init__(self, files: dict[str, str]) -> None:
        # Under a folder that no disk has, so that a traceback never quotes another copy's lines.
        self.files = {f"carried/{path}": text for path, text in files.items()}

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if self.get_filename(name) else None

    def get_filename(self, name: str) -> str:
        stem = "carried/" + name.replace(".", "/")
        return next((p for p in (f"{stem}/__init__.py", f"{stem}.py") if p in self.files), "")

    def get_data(self, path: str) -> bytes:
        return self.files[path].encode()


def load(files: dict[str, str]) -> None:
    """Go ahead of an installed epicourse, which may be another version, but never a grader's."""
    if "epicourse" not in sys.modules and os.environ.get("NBGRADER_EXECUTION") != "autograde":
        sys.meta_path.insert(0, Carried(files))  # type: ignore[arg-type]
        importlib.import_module("epicourse")


def unpack(data: dict[str, bytes]) -> None:
    """Write the lesson's data in the working folder. A different file of the same name is kept."""
    for name, content in data.items():
        path = Path(name)
        if path.is_file() and path.read_bytes() != content:
            kept = path.rename(path.with_stem(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}"))
            print(f"{name} was not this lesson's file, so it has been renamed to {kept.name}.")
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
