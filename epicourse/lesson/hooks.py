"""Watches each cell that IPython runs: what it uses, how far it gets, and how it fails."""

import ast
import os
import re
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType, TracebackType
from typing import Any

import numpy as np

from epicourse.checks.failure import CheckFailed, NotAnswered
from epicourse.lesson import live, messages
from epicourse.lesson.progress import Progress, Refused

#: The names that a cell would set, for when it cannot be parsed.
_SET = re.compile(r"^ ?(?:def +(\w+)|(\w+) *=)", re.MULTILINE)
_ATTRIBUTE = "epicourse_hooks"  # of the shell


@dataclass
class Statement:
    """One of a cell's top-level statements."""

    reads: frozenset[str] = frozenset()  # as it runs: a function's body is not run by defining it
    sets: frozenset[str] = frozenset()
    checks: str = ""  # the exercise, if this is a check

    @classmethod
    def read(cls, node: ast.stmt) -> "Statement":
        try:
            with warnings.catch_warnings(action="ignore"):
                code = compile(ast.Module([node], []), "<cell>", "exec")
        except (SyntaxError, ValueError, RecursionError):  # IPython will report it
            return cls()
        reads, checks = live.reads(code), ""
        if isinstance(node, ast.FunctionDef):
            if node.decorator_list and node.name.startswith("test_"):
                checks = node.name.removeprefix("test_").partition("__")[0]
            else:
                reads = frozenset()
        return cls(reads, live.sets(code), checks)


class Hooks:
    def __init__(self, shell: Any) -> None:
        self._shell = shell
        self._is_parsing = False
        self._source = ""
        self._statements: list[Statement] = []
        self._done = 0  # how many of them have ended well
        self._declared: set[str] = set()  # by `lesson.needs`
        self._used: set[str] = set()
        self._cell: str | None = None  # its id, if the editor sends one
        self._unparsed: dict[str | None, set[str]] = {}  # by cell, the names that it was to set

    @property
    def progress(self) -> Progress:
        return Progress.of(self._shell.user_ns)

    def before_cell(self, info: Any) -> None:
        self._is_parsing, self._source = True, info.raw_cell
        self._statements, self._done = [], 0
        self._declared, self._used = set(), set()
        self._cell = getattr(info, "cell_id", None)
        if self._cell:  # which may no longer set them
            self.progress.forget_unmade(self._unparsed.pop(self._cell, ()))
        self.progress.refresh()

    def visit(self, tree: ast.Module) -> ast.Module:
        """Put a call of `before_statement` ahead of each of the cell's statements."""
        if not self._is_parsing:  # it is what a magic such as %timeit runs
            return tree
        self._is_parsing = False
        self._statements = [Statement.read(node) for node in tree.body]
        body: list[ast.stmt] = []
        for k, node in enumerate(tree.body):
            shell = "__import__('IPython').get_ipython()"
            call = ast.parse(f"{shell}.{_ATTRIBUTE}.before_statement({k})").body[0]
            for part in ast.walk(call):
                ast.copy_location(part, node)
            body += [call, node]
        return ast.Module(body, [])

    def before_statement(self, k: int) -> None:
        self._note_done(k)
        statement, progress = self._statements[k], self.progress
        if statement.checks:
            progress.exercises.add(statement.checks)
            unmade = messages.unmade(statement.checks, progress)
            if unmade and not messages.is_blank(progress.namespace.get(statement.checks, ...)):
                raise Refused(str(unmade))  # the check would judge an older version
        else:
            self._used |= progress.needs(statement.reads)
        self._refuse_endless(live.reach(statement.reads, progress.namespace) - {statement.checks})

    def declare(self, exercises: Iterable[str]) -> None:
        self._declared.update(exercises)
        self._used.update(exercises)
        self.progress.exercises.update(exercises)
        self._refuse_endless(self._declared)

    def show_error(
        self, shell: Any, kind: type, error: BaseException, trace: TracebackType, **_: object
    ) -> None:
        if not self._statements and isinstance(error, SyntaxError):
            shell.showsyntaxerror()  # which is just the learner's line, and a mark under the place
            return
        progress, left = self.progress, self._statements[self._done :]
        running = left[0] if left else Statement()
        needs = progress.needs(running.reads) | self._declared
        if isinstance(error, KeyboardInterrupt):
            _show(shell, error, [messages.interrupted(error, progress)])
            progress.note_unmade(self._unfinished())
        elif cause := self._cause(error, needs, running.checks):
            _show(shell, cause.with_traceback(trace), str(cause).splitlines())
            progress.note_unmade(self._unfinished(), needs, cause=cause)
        else:
            _show(shell, error, messages.own_error(error, needs, progress))
            self._note_own_error(error, needs)

    def after_cell(self, result: Any) -> None:
        progress = self.progress
        progress.refresh()
        if result is None:
            return
        if result.error_before_exec:
            names = {name for found in _SET.findall(self._source) for name in found if name}
            summary = messages.summary(result.error_before_exec, progress.namespace)
            progress.note_unmade(names, own_error=summary)
            self._unparsed[self._cell] = names
        elif result.success:
            self._note_done(len(self._statements))
            if failed := progress.failures(self._used - self._set_here()):
                print(f"This may be wrong: it uses {' and '.join(failed)}, whose check failed.")

    def _cause(self, error: BaseException, needs: set[str], checked: str) -> CheckFailed | None:
        if isinstance(error, Refused):
            return error
        if checked and isinstance(error, CheckFailed):
            unmade = messages.unmade(checked, self.progress)
            if unmade and not isinstance(error, NotAnswered):
                return CheckFailed(f"{unmade}\n{error}")  # which may suggest a mend
            return unmade or error
        if isinstance(error, NotAnswered):
            return error
        if cause := messages.cause(error, needs, self.progress):
            return cause
        where = messages.places(error, self.progress.namespace)
        if isinstance(error, NameError) and not any(place.function for place in where):
            for name in sorted(self._declared - self._set_here()):
                if messages.is_blank(self.progress.namespace.get(name)):
                    return NotAnswered(f"{name} is {messages.PLACEHOLDER}.")
        return None

    def _refuse_endless(self, names: set[str]) -> None:
        # The cell that defines an answer may always try it out.
        if refusal := messages.endless(names - self._set_here(), self.progress):
            raise Refused(str(refusal))

    def _note_done(self, count: int) -> None:
        for statement in self._statements[self._done : count]:
            self.progress.note_made(statement.sets, statement.reads)
            if statement.checks:
                self.progress.note_passed(statement.checks)
        self._done = count

    def _note_own_error(self, error: BaseException, needs: set[str]) -> None:
        progress = self.progress
        summary = messages.summary(error, progress.namespace)
        if any(place.function for place in messages.places(error, progress.namespace)):
            cause = CheckFailed(
                f"This needs the result of a cell above, which failed ({summary}). "
                "Mend that, and run the cells from there down."
            )
            progress.note_unmade(self._unfinished(), needs, cause=cause)
        else:
            progress.note_unmade(self._unfinished(), own_error=summary)

    def _set_here(self) -> set[str]:
        return {name for statement in self._statements for name in statement.sets}

    def _unfinished(self) -> set[str]:
        """The names that a cell which has just failed did not set, or had yet to fill."""
        names: set[str] = set()
        namespace = self.progress.namespace
        for statement in self._statements[self._done :]:
            names |= statement.sets
            for name in statement.reads & self._set_here():
                if isinstance(namespace.get(name), list | dict) and not namespace[name]:
                    names.add(name)
        return {name for name in names if not isinstance(namespace.get(name), np.random.Generator)}


def install(shell: Any) -> None:
    """It may be called again and again, as the setup cell is."""
    shell.events.register("post_execute", _draw_figures_once)
    if _is_grading(shell):
        shell.set_custom_exc((NotImplementedError,), _show_placeholder)
        return
    hooks = installed(shell)
    if hooks is None:
        hooks = Hooks(shell)
        setattr(shell, _ATTRIBUTE, hooks)
        shell.ast_transformers.append(hooks)
        shell.events.register("pre_run_cell", hooks.before_cell)
        shell.events.register("post_run_cell", hooks.after_cell)
    imported = [name for name, value in shell.user_ns.items() if isinstance(value, ModuleType)]
    hooks.progress.libraries.update(imported)
    shell.set_custom_exc((Exception, KeyboardInterrupt), hooks.show_error)


def installed(shell: Any) -> Hooks | None:
    return getattr(shell, _ATTRIBUTE, None)


def _is_grading(shell: Any) -> bool:
    """The grader and `epicourse check` read each error as it is, and find its cause themselves."""
    owners = [type(transformer).__module__ for transformer in shell.ast_transformers]
    is_ours = any(owner.startswith("epicourse.handin.") for owner in owners)
    return is_ours or os.environ.get("NBGRADER_EXECUTION") == "autograde"


def _show(shell: Any, error: Any, lines: list[str]) -> None:
    """Show these lines for an error. `%tb` and `%debug` still have its whole traceback."""
    vars(error)["_render_traceback_"] = lambda: lines
    try:
        shell.showtraceback((type(error), error, error.__traceback__))
    finally:
        del vars(error)["_render_traceback_"]


def _show_placeholder(
    shell: Any, kind: type, error: Exception, trace: TracebackType, **_: object
) -> None:
    if str(error) == messages.PLACEHOLDER:
        error = NotAnswered.at(trace)
    shell.showtraceback((type(error), error, trace))


def _draw_figures_once() -> None:
    """After each cell pyplot draws a figure for a window, though an inline one has none."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot and pyplot.get_fignums() and "inline" in pyplot.get_backend():
        pyplot.uninstall_repl_displayhook()
