"""The one table of what has moved since a release, by which every old import keeps working."""

import importlib
import importlib.util
import pkgutil
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

#: Old place: new place, both inside `epicourse`. A place is a module, or `module:name`.
MOVES = {
    "checks.compartments": "lesson_checks.compartments",
    "checks.generous": "checks.formulas",
    "checks.markov": "lesson_checks.markov",
    "checks.pace": "checks.timing",
    "checks.running": "checks.plain_tests",
    "checks.sweeps": "lesson_checks.sweeps",
    "handin.causes": "handin.running.causes",
    "handin.cells": "handin.notebook.cells",
    "handin.check": "handin.self_check",
    "handin.coded": "handin.repairing.code_answers",
    "handin.depends": "handin.notebook.dependencies",
    "handin.execute": "handin.running.execute",
    "handin.finder": "handin.in_kernel.import_hook",
    "handin.forkserver": "handin.running.forkserver",
    "handin.guard": "handin.in_kernel.guard",
    "handin.kernel": "handin.running.kernel",
    "handin.lenient": "handin.in_kernel.keep_going",
    "handin.meter": "handin.running.time_limit",
    "handin.modules": "handin.repairing.imported_files",
    "handin.names": "handin.notebook.variables",
    "handin.namespaces": "handin.running.linux_namespaces",
    "handin.origins": "handin.repairing.origins",
    "handin.outputs": "handin.notebook.outputs",
    "handin.pictures": "handin.notebook.pictures",
    "handin.placing": "handin.repairing.added_cells",
    "handin.processes": "handin.running.processes",
    "handin.reading": "handin.notebook.reading",
    "handin.releases": "handin.notebook.releases",
    "handin.repair": "handin.repairing.repair",
    "handin.snapshot": "handin.in_kernel.snapshot",
    "handin.written": "handin.repairing.written_answers",
    "teaching.build": "teaching.building.build",
    "teaching.bundle": "teaching.editions.bundle",
    "teaching.demo": "teaching.demonstration.demo",
    "teaching.editions.carried": "teaching.editions.packed_cells",
    "teaching.grading.contents": "teaching.intake.contents",
    "teaching.grading.folder": "teaching.intake.folder",
    "teaching.history": "teaching.building.history",
    "teaching.lint": "teaching.building.lint",
    "teaching.results.lateness": "teaching.grading.lateness",
    "teaching.results.sheets": "teaching.results.spreadsheets",
    "teaching.schemes": "teaching.building.schemes",
    "teaching.start": "teaching.folders.start",
    "teaching.student_package": "teaching.editions.student_package",
    "teaching.synthetic": "teaching.demonstration.synthetic",
    "teaching.upgrade": "teaching.folders.upgrade",
    "teaching.versions": "teaching.building.versions",
    "checks.criteria:Run": "checks.criteria:Pass",
    "checks.criteria:runs": "checks.criteria:passes",
    "checks.timing:SAMPLE_SECONDS": "checks.sizing:SAMPLE_SECONDS",
    "checks.timing:TEST_SECONDS": "checks.sizing:TEST_SECONDS",
    "checks.timing:affordable": "checks.sizing:affordable",
    "checks.timing:sample": "checks.sizing:sample",
    "handin.notebook.variables:needed": "handin.notebook.dependencies:needed",
    "teaching.building.versions:for_marking": "teaching.building.versions:with_outputs_for_marker",
}


class OldModules:
    """Answers an import of an old module with the very module that has taken its place."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name.startswith("epicourse.") and name.removeprefix("epicourse.") in MOVES:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVES[module.__name__.removeprefix("epicourse.")]
        sys.modules[module.__name__] = importlib.import_module(f"epicourse.{new}")


def keep_old_names(module: str) -> None:
    """Called by a module that some name has left, so that the name is still found there."""

    def old_name(name: str) -> object:
        new = MOVES.get(f"{module.removeprefix('epicourse.')}:{name}")
        if new is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return pkgutil.resolve_name(f"epicourse.{new}")

    vars(sys.modules[module])["__getattr__"] = old_name
