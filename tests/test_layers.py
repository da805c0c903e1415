"""Imports point one way: a room may use those listed before it, and never one listed after."""

import ast

from helpers import ROOT

ROOMS = """
    moves errors validate colours data theory checks lesson_checks plots lesson explore practice
    handin.notebook handin.in_kernel handin.repairing handin.running handin.self_check
    reference models
    teaching.course teaching.student_half teaching.settings teaching.gradebook
    teaching.building teaching.folders teaching.editions
    teaching.site teaching.audit teaching.intake teaching.grading
    teaching.results teaching.marking teaching.demonstration teaching.plugins cli __main__
""".split()  # noqa: SIM905


def room_of(name):
    """Its place in ROOMS, or None for a name that only holds rooms."""
    found = [k for k, room in enumerate(ROOMS) if f"{name}.".startswith(f"epicourse.{room}.")]
    return found[0] if found else None


def imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_import_points_backwards():
    backwards = []
    for path in (ROOT / "epicourse").rglob("*.py"):
        if "new_course" in path.parts:  # a course's own files
            continue
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        own = room_of(module)
        assert own is not None or path.stem == "__init__", f"{module} is in no room"
        for name in imports(path.read_text()):
            if (room_of(name) or 0) > (own or 0):
                backwards.append(f"{module} imports {name}")
    assert backwards == []
