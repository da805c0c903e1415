"""What has happened in a notebook since Python started: how its cells and its checks ended."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from epicourse.checks import state
from epicourse.checks.failure import CheckFailed, NotAnswered
from epicourse.lesson import live


class Refused(CheckFailed):
    """A statement was not run, since it would hang or would judge an old version of an answer."""


@dataclass
class Unmade:
    """Why a cell did not get as far as setting a name."""

    own_error: str  # the cell's own mistake, with its line
    cause: CheckFailed | None  # or else what was said of an answer that it uses
    answers: dict[str, object]  # the fingerprint of the answers that it uses
    value: object  # what the name was left as


class Progress:
    def __init__(self, namespace: live.Namespace) -> None:
        self.namespace = namespace
        self.exercises: set[str] = set()  # those that are known of so far
        self.libraries: set[str] = set()  # the names that the setup cell imported
        self.times_set: Counter[str] = Counter()
        self._made_from: dict[str, set[str]] = {}
        self._unmade: dict[str, Unmade] = {}
        self._passed: dict[str, object] = {}  # each answer's fingerprint when it passed
        self._failed: dict[str, tuple[Exception, object]] = {}  # and when it failed

    @classmethod
    def of(cls, namespace: live.Namespace) -> "Progress":
        """It is kept in the notebook's namespace, so it lasts just as long as the answers do."""
        return namespace.setdefault("_epicourse_progress", cls(namespace))

    def needs(self, names: Iterable[str]) -> set[str]:
        """All that these names rest on: through calls, and through results that were kept."""
        reached = live.reach(names, self.namespace)
        found = set(reached)
        for name in reached:
            found |= self._made_from.get(name, set())
            if name in self._unmade:
                found |= self._unmade[name].answers.keys()
        return found

    def note_made(self, names: Iterable[str], reads: Iterable[str] = ()) -> None:
        needs = self.needs(reads)
        for name in names:
            self.times_set[name] += 1
            self._made_from[name] = needs
            self._unmade.pop(name, None)

    def note_unmade(
        self,
        names: Iterable[str],
        needs: Iterable[str] = (),
        *,
        own_error: str = "",
        cause: CheckFailed | None = None,
    ) -> None:
        answers = live.fingerprint(filter(self.is_answer, needs), self.namespace)
        for name in names:
            self._unmade[name] = Unmade(own_error, cause, answers, self.namespace.get(name))

    def forget_unmade(self, names: Iterable[str]) -> None:
        for name in names:
            self._unmade.pop(name, None)

    def unmade(self, name: str) -> Unmade | None:
        """Why the last cell that should have set this name did not, if that is so."""
        found = self._unmade.get(name)
        if found is None or found.value is not self.namespace.get(name):
            return None
        if found.answers != live.fingerprint(found.answers, self.namespace):
            found.cause = None  # it may have been mended since
        return found

    def is_answer(self, name: str) -> bool:
        """Whether it is an exercise, or a function that may be a part of one."""
        value = self.namespace.get(name)
        is_function = bool(live.functions_in(value, self.namespace))
        return name in self.exercises or value is Ellipsis or is_function

    def note_passed(self, name: str) -> None:
        self.exercises.add(name)
        self._passed[name] = live.fingerprint([name], self.namespace)
        for unmade in self._unmade.values():
            if name in unmade.answers and isinstance(unmade.cause, Refused):
                unmade.cause = None

    def has_passed(self, name: str) -> bool:
        return self._passed.get(name) == live.fingerprint([name], self.namespace)

    def note_failed(self, name: str, failure: CheckFailed) -> None:
        state.failed[name] = self.namespace.get(name), failure
        self.refresh()

    def refresh(self) -> None:
        """Note the checks that have just failed, and forget those whose answers have changed."""
        for name, (_, failure) in list(state.failed.items()):
            now = live.fingerprint([name], self.namespace)
            if name not in self._failed or self._failed[name][0] is not failure:
                self._failed[name] = failure, now
            if self._failed[name][1] == now:
                state.failed[name] = self.namespace.get(name), failure
            else:
                del state.failed[name]

    def failures(self, names: Iterable[str]) -> dict[str, Exception]:
        """The answers among these whose checks failed, less any that calls such a one."""
        self.refresh()
        failed = {
            name: state.failed[name][1]
            for name in sorted(state.failed.keys() & set(names))
            if not isinstance(state.failed[name][1], NotAnswered)
        }
        first = {}
        for name, failure in failed.items():
            called = live.reach([name], self.namespace) - {name}
            if not any(type(failed.get(other)) is type(failure) for other in called):
                first[name] = failure
        return first or failed
