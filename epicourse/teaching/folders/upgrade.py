"""`epicourse upgrade`: today's lessons, bank and manual, in a folder of an earlier version."""

import hashlib
import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import nbformat

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import gradebook
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import UPGRADING, Course, Lesson, Say, material, write_whole

#: In a course: the digests of the files that epicourse put there, to tell them from edited ones.
ORIGIN = ".origin.json"
NEW_MASTERS = "new-masters"
_FIRST_RELEASE = Path(__file__).parent / "first_origin.json"  # which wrote no such file
_NOT_BACKED_UP = ("submitted", "attempts", "autograded", "feedback", "downloads", "backups")


@dataclass
class Plan:
    course: Course
    lines: list[str] = field(default_factory=list)  # what will happen, in words
    copies: list[tuple[Path, Path]] = field(default_factory=list)  # (from, to), in order
    builds: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)  # lessons, by their names in the course

    @property
    def has_work(self) -> bool:
        return bool(self.copies or self.builds or self.course.unfinished_upgrade())


def plan(course: Course, *, with_new: bool = True, add: Sequence[str] = ()) -> Plan:
    """What an upgrade would change. Nothing is written.

    A lesson that is new since the course's last upgrade is added, unless `with_new` is off. One
    that was left out or removed is added only if `add` names it.
    """
    found, ours = Plan(course), material()
    planner = _Planner(found, _origin(course))
    wanted = [ours.lesson(name) for name in add]
    for new in ours.lessons():
        namesakes = [own for own in course.lessons() if own.notebook == new.notebook]
        namesakes.sort(key=lambda own: own.number != new.number)
        if namesakes and any(namesakes[0].path("source").parent.glob("[!.]*")):
            planner.update(new, namesakes[0])
        elif new in wanted or (with_new and _name(new.path("source")) not in planner.origin):
            planner.add(new, namesakes[0] if namesakes else planner.place_for(new))
        else:
            found.lines.append(
                f"{new.assignment}: is not in this course. `--add {new.number}` would add it."
            )
    manual = [(file, course.root / _name(file)) for file in _manual(ours)]
    if copied := planner.copy_unedited(manual):
        found.lines.append(f"docs: {copied} file(s) of the manual and the guides are written.")
    found.lines += [f"Kept, as you have edited it: {name}" for name in planner.kept]
    if found.has_work:
        found.lines.append(
            "Hand-ins, manual marks, comments and settings stay. Autograded marks stay until you "
            "grade again, and may then change."
        )
    return found


@dataclass
class _Planner:
    """Adds to a plan. In each method, `new` is the package's lesson and `own` the course's."""

    plan: Plan
    origin: dict[str, list[str]]
    kept: list[Path] = field(default_factory=list)

    def place_for(self, new: Lesson) -> Lesson:
        """Under its own number if that is free, and otherwise after all the others."""
        course = self.plan.course
        taken = [lesson.number for lesson in course.lessons()]
        if new.number not in taken:
            return Lesson(course.root, new.assignment)
        taken += [name.partition("-")[0] for name in self.plan.added]
        taken += [lesson.number for lesson in material().lessons()]
        last = max(int(number) for number in taken if number.isdecimal())
        return Lesson(course.root, f"{last + 1:02}-{new.notebook}")

    def add(self, new: Lesson, own: Lesson) -> None:
        self.copy_unedited(_companions(new, own))
        self._replace_master(new, own)
        self.plan.added.append(own.assignment)
        self.plan.builds.append(own.assignment)
        line = f"{new.assignment}: is new to this course, and is added"
        if own.number != new.number:
            line += f" as {own.assignment}, since you have a lesson {new.number}"
        self.plan.lines.append(f"{line}.")

    def update(self, new: Lesson, own: Lesson) -> None:
        master = new.path("source")
        if self._is_edited(master, own.path("source")):
            aside = own.path(NEW_MASTERS)
            self.copy_unedited([(master, aside)])
            self.plan.lines.append(
                f"{own.assignment}: you have edited the master, so the lesson stays as it is. "
                f"To compare with the new one, see {aside.relative_to(own.root)}."
            )
            return
        changes = []
        copied = self.copy_unedited(_companions(new, own))
        is_new = digest(own.path("source")) != digest(master)
        if is_new:
            self._replace_master(new, own)
            changes.append("the master and the solutions are replaced")
        if copied:
            changes.append(f"{copied} file(s) of its answer bank or data are replaced")
        if is_new or copied or not _is_built(self.plan.course, own):
            self.plan.builds.append(own.assignment)
            changes.append("the release and the gradebook's tests are rebuilt")
        self.plan.lines.append(f"{own.assignment}: {'; '.join(changes) or 'is up to date'}.")

    def copy_unedited(self, pairs: list[tuple[Path, Path]]) -> int:
        """Plan each copy that would change something, but none over an edit. Returns how many."""
        before = len(self.plan.copies)
        for source, target in pairs:
            if self._is_edited(source, target):
                self.kept.append(target.relative_to(self.plan.course.root))
            elif not target.exists() or digest(target) != digest(source):
                self.plan.copies.append((source, target))
        return len(self.plan.copies) - before

    def _replace_master(self, new: Lesson, own: Lesson) -> None:
        # The master goes last, so that a run that is cut short can be repeated.
        self.plan.copies += [(new.path(part), own.path(part)) for part in ("solutions", "source")]

    def _is_edited(self, source: Path, target: Path) -> bool:
        known = digest(source), *self.origin.get(_name(source), ())
        return target.exists() and digest(target) not in known


def apply(changes: Plan, say: Say = print) -> Path:
    """Carry out a plan. Returns the backup, which is made first, and once however many runs."""
    course = changes.course
    with course.lock():
        backup = course.unfinished_upgrade() or _back_up(course)
        say(f"Backup: {backup}. To go back, unzip it over the course's folder.")
        write_whole(course.state / UPGRADING, backup.name)
        for source, target in changes.copies:
            write_whole(target, source.read_bytes())
        record_origin(course)
    for assignment in changes.builds:
        build.build(course, assignment, say=say)
    (course.state / UPGRADING).unlink()
    return backup


def record_origin(course: Course) -> None:
    """Note which files this version gives a course, for a later version's `upgrade`."""
    known = _read(course.root / ORIGIN)
    for name, value in digests(material()).items():
        known[name] = sorted({*known.get(name, ()), value})
    write_whole(course.root / ORIGIN, json.dumps(known, indent=1))


def digests(course: Course) -> dict[str, str]:
    files = _manual(course)
    for lesson in course.lessons():
        files += [lesson.path("source"), *(file for file, _ in _companions(lesson, lesson))]
    return {file.relative_to(course.root).as_posix(): digest(file) for file in files}


def digest(path: Path) -> str:
    """Of what a person wrote. Opening, running and saving a notebook does not change it."""
    if not path.exists():
        return ""
    content = path.read_bytes().replace(b"\r\n", b"\n")
    if path.suffix == ".ipynb":
        try:
            written = [
                [c.cell_type, c.source.strip(), cells.name(c), cells.points(c), cells.is_answer(c)]
                + [sorted(c.metadata.get("tags", ())), c.get("attachments") or {}]
                for c in nbformat.reads(content.decode("utf-8-sig"), as_version=4).cells
                if c.source.strip()
            ]
        except (ValueError, nbformat.ValidationError) as error:
            raise CourseError(f"{path} is not a readable notebook: {error}") from None
        content = json.dumps(written, sort_keys=True).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def _companions(new: Lesson, own: Lesson) -> list[tuple[Path, Path]]:
    """Each file of a lesson's bank and data, with its place in the course."""
    bank = [(file, own.bank / file.name) for file in sorted(new.bank.glob("*.py"))]
    source, target = new.path("source").parent, own.path("source").parent
    return bank + [(source / name, target / name) for name in new.data()]


def _manual(course: Course) -> list[Path]:
    """The lessons' guides, with the manual that they link to."""
    found = (course.root / "docs").rglob("[!.]*.*")
    return sorted(file for file in found if ".ipynb_checkpoints" not in file.parts)


def _name(packaged: Path) -> str:
    return packaged.relative_to(material().root).as_posix()


def _origin(course: Course) -> dict[str, list[str]]:
    first, own = _read(_FIRST_RELEASE), _read(course.root / ORIGIN)
    return {name: first.get(name, []) + own.get(name, []) for name in first | own}


def _read(path: Path) -> dict[str, list[str]]:
    """A file that is lost or damaged only makes more files count as edited."""
    try:
        return {name: list(values) for name, values in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def _is_built(course: Course, lesson: Lesson) -> bool:
    if build.stale(course, lesson.assignment):
        return False
    if not (course.state / "gradebook.db").exists():
        return True
    with gradebook.connect(course) as book:
        stored = gradebook.find_notebook(book, lesson)
        return stored is None or gradebook.is_current(stored, versions.for_grading(lesson))


def _back_up(course: Course) -> Path:
    """All that an upgrade changes, and the marks as they stand."""
    names = "source", "release", "solutions", "tests/answers", "docs", ORIGIN
    parts = [course.root / name for name in names]
    left_out = *_NOT_BACKED_UP, ".lock", UPGRADING
    parts += [path for path in course.state.iterdir() if path.name not in left_out]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for part in parts:
            for file in filter(Path.is_file, [part, *part.rglob("*")]):
                archive.write(file, file.relative_to(course.root))
        archive.writestr(f"course/{UPGRADING}", "")  # going back ends an unfinished upgrade
    path = course.state / "backups" / f"before-upgrade-{datetime.now():%Y-%m-%d-%H%M%S-%f}.zip"
    write_whole(path, content.getvalue())
    return path
