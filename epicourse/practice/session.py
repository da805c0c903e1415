"""The `practice` of a practice notebook: it runs the tests, stands in solutions and keeps score."""

import ast
import base64
import contextlib
import io
import json
import zlib
from itertools import takewhile
from numbers import Real
from typing import Any

from IPython.display import display

from epicourse.checks import state
from epicourse.checks.failure import CheckFailed, NotAnswered, Stopped
from epicourse.checks.marks import IDEA, Criterion, Marks
from epicourse.lesson import live, messages
from epicourse.lesson.progress import Progress
from epicourse.practice import shown
from epicourse.practice.shown import Exercise
from epicourse.practice.taken import Solutions

_NOT_BEGUN = f"Python has started afresh, and has yet to run your answers: {messages.RUN_ABOVE}."


class Practice:
    """`packed` holds the lesson's exercises, and `namespace` is the notebook's own."""

    def __init__(self, packed: str, namespace: dict[str, Any]) -> None:
        stored = json.loads(zlib.decompress(base64.b64decode(packed)))
        self._exercises = {fields["name"]: Exercise(**fields) for fields in stored}
        self._namespace = namespace
        self._checked: dict[str, tuple[object, Marks | None]] = {}  # a fingerprint, and its marks
        self._progress = Progress.of(namespace)
        self._progress.exercises.update(self._exercises)
        self._solutions = Solutions.of(namespace)

    def check(self, name: str, *, use_solution: bool = False) -> None:
        """Run every test of an answer; or, with `use_solution`, go on with the worked solution."""
        if name not in self._exercises or not self._exercises[name].tests:
            known = ", ".join(e.name for e in self._exercises.values() if e.tests)
            raise CheckFailed(f"There is no check named {name!r}. There are: {known}.")
        if use_solution not in (True, False):
            print("use_solution should be True or False, with no quotation marks.")
        elif unready := self._unready():
            print(unready)
        elif use_solution:
            self._take(name)
        else:
            if self._solutions.give_back(name):
                print(f"The worked solution is put away, and your own {name} is back.")
            self._show_marks(name)

    def score(self) -> None:
        """Show what each answer earns, running the tests of any that has changed."""
        if unready := self._unready():
            print(unready)
            return
        marked = [e for e in self._exercises.values() if e.points]
        results = [(exercise, self._result(exercise)) for exercise in marked]
        if all(result in (shown.NOT_RUN, shown.WRITTEN) for _, result in results):
            print(_NOT_BEGUN)
        else:
            display(shown.score(results), raw=True)

    def figures(self, name: str) -> None:
        """Show, folded, the right figures for a written answer about the learner's own data."""
        from epicourse.checks import own_data

        if unready := self._unready():
            print(unready)
            return
        own_data.notes.pop(name, None)
        _, printed = self._mark(own_data.NAME)  # whose test works them out
        if name in own_data.notes:
            display(shown.folded("The right figures for your data", own_data.notes[name]), raw=True)
        else:
            print(printed.strip() or f"First mend {own_data.NAME}: see the check under it.")

    def _unready(self) -> str:
        """What must be done before any test can run."""
        if "checks" not in self._namespace:
            return _NOT_BEGUN
        return str(messages.overwritten(["checks"], self._progress) or "")

    def _take(self, name: str) -> None:
        earlier = [exercise.solution for exercise in self._before(name) if exercise.points]
        try:
            self._solutions.take(name, self._exercises[name].solution, earlier)
        except CheckFailed as failure:
            print(f"The worked solution builds on the cells above. {failure}")
        else:
            print(f"The worked solution now stands in for {name}, so you can go on.")
            print("To go back to your own, put False back here, and run this cell again.")

    def _show_marks(self, name: str) -> None:
        if unmade := messages.unmade(name, self._progress):
            print(unmade)
            self._suggest_a_mend(name)
        elif name not in self._namespace:
            print(f"Python does not know {name}: run its cell, and see that it keeps that name.")
            self._suggest_a_mend(name)
        else:
            marks, printed = self._mark(name)
            print(printed, end="")
            if marks is not None:
                display(shown.marks(marks), raw=True)

    def _suggest_a_mend(self, name: str) -> None:
        """For an answer that Python could not read. Any older version of it is kept out."""
        older = {name: self._namespace.pop(name)} if name in self._namespace else {}
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                mend = self._run(*self._exercises[name].tests[0]).about_the_mend
        except NotAnswered:
            mend = ""
        finally:
            self._namespace.update(older)
        if mend:
            print(mend)

    def _result(self, exercise: Exercise) -> float | str:
        """The points that an answer earns, or why it has none."""
        name = exercise.name
        if not exercise.tests:
            return shown.WRITTEN
        if self._solutions.stands_in(name):
            return shown.TAKEN
        if unmade := self._progress.unmade(name):
            return f"its cell has an error: {unmade.own_error}" if unmade.own_error else shown.WAITS
        if name not in self._namespace:
            return shown.NOT_RUN
        if isinstance(self._progress.failures([name]).get(name), messages.StoppedByHand):
            return shown.STOPPED
        fingerprint, marks = self._checked.get(name, (None, None))
        if fingerprint != self._fingerprint(name):
            marks, _ = self._mark(name)
        return marks.earned if marks else shown.BLANK

    def _fingerprint(self, name: str) -> object:
        """Of the answer, its helpers, and whatever else of the notebook's its tests read."""
        names = {name}
        for _, _, source in self._exercises[name].tests:
            code = compile(source, messages.TEST, "exec")
            names |= live.reads(code) - live.sets(code)
        if "globals" in names:  # through which a test may read any earlier answer
            names.update(earlier.name for earlier in self._before(name))
        return live.fingerprint(names, self._namespace)

    def _before(self, name: str) -> list[Exercise]:
        return list(takewhile(lambda exercise: exercise.name != name, self._exercises.values()))

    def _mark(self, name: str) -> tuple[Marks | None, str]:
        """The marks, or None if there is no answer yet; and what there is to say besides."""
        marks = None
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                marks = _together([self._run(*test) for test in self._exercises[name].tests])
            except NotAnswered as blank:
                print(blank)
        self._checked[name] = self._fingerprint(name), marks
        state.failed.pop(name, None)
        if marks and marks.earned < marks.points:
            kind = Stopped if marks.was_stopped else CheckFailed  # for the cells that use it
            self._progress.note_failed(name, kind(" ".join(marks.messages)))
        elif marks:
            self._progress.note_passed(name)
        lines = printed.getvalue().splitlines(keepends=True)
        own = [line for line in lines if not line.startswith(("Passed: ", "Recorded: "))]
        return marks, "".join(own)

    def _run(self, test: str, points: float, source: str) -> Marks:
        """One test cell. As in nbgrader, a number at its end is partial credit."""
        body = ast.parse(source).body
        last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
        whole = Criterion(test.partition("__")[2].replace("_", " ") or "The answer", IDEA, points)
        value = None
        try:
            exec(compile(ast.Module(body, []), messages.TEST, "exec"), self._namespace)
            if last:
                value = eval(compile(ast.unparse(last), messages.TEST, "eval"), self._namespace)
        except NotAnswered:
            raise
        except NotImplementedError as error:
            raise NotAnswered.at(error.__traceback__) from None
        except Exception as error:
            kind = "" if isinstance(error, AssertionError) else f"{type(error).__name__}: "
            untold = CheckFailed(f"{kind}{error}" or "A test failed.")
            whole.tell(error if isinstance(error, CheckFailed) else untold)
            draw = getattr(error, "picture", None)
            whole.picture = draw() if draw else None
        else:
            marks = self._namespace.get(test)
            if isinstance(marks, Marks):
                return marks
            number = float(value) if isinstance(value, Real) else points
            whole.earned = {"True": points, "False": 0}.get(str(value), number)
            whole.message = "Some tests failed." if whole.earned < points else ""
        return Marks(points, whole.earned, [whole])


def _together(parts: list[Marks]) -> Marks:
    if len(parts) == 1:
        return parts[0]
    return Marks(
        sum(part.points for part in parts),
        round(sum(part.earned for part in parts), 2),
        [criterion for part in parts for criterion in part.criteria],
        " ".join(part.note for part in parts).strip(),
        next((part.mend for part in parts if part.mend), ""),
    )
