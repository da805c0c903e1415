"""`epicourse upgrade`: the present lessons and bank, in a folder that an earlier version made."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import nbformat

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import gradebook
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import Course, Lesson, material, write_whole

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

    @property
    def has_work(self) -> bool:
        return bool(self.copies or self.builds)


def plan(course: Course) -> Plan:
    """What an upgrade would change. Nothing is written."""
    found, origin = Plan(course), _origin(course)
    present = {lesson.assignment for lesson in course.lessons()}

    def is_edited(path: Path, new: Path) -> bool:
        name = path.relative_to(course.root).as_posix()
        return path.exists() and digest(path) not in (digest(new), *origin.get(name, ()))

    for new in material().lessons():
        name, old = new.assignment, Lesson(course.root, new.assignment)
        if name not in present:
            found.lines.append(f"{name}: is not in this course, and is not added.")
            continue
        if is_edited(old.path("source"), new.path("source")):
            aside = old.path(NEW_MASTERS)
            found.lines.append(
                f"{name}: you have edited the master, so the lesson stays as it is. "
                f"To compare with the new one, see {aside.relative_to(course.root)}."
            )
            found.copies += [] if aside.exists() else [(new.path("source"), aside)]
            continue
        bank = [(file, course.root / file.relative_to(new.root)) for file in _bank(new)]
        kept = [to for file, to in bank if is_edited(to, file)]
        bank = [(file, to) for file, to in bank if to not in kept and digest(to) != digest(file)]
        found.copies += bank
        changes = [f"{len(bank)} file(s) of the answer bank are replaced"] * bool(bank)
        is_new = digest(old.path("source")) != digest(new.path("source"))
        if is_new:  # the master goes last, so that a run that is cut short can be repeated
            found.copies += [(new.path(part), old.path(part)) for part in ("solutions", "source")]
            changes.insert(0, "the master and the solutions are replaced")
        if is_new or not _is_built(course, old):
            found.builds.append(name)
            changes.append("the release and the gradebook's tests are rebuilt")
        found.lines.append(f"{name}: {'; '.join(changes) or 'is up to date'}.")
        found.lines += [
            f"    Kept, as you have edited it: {to.relative_to(course.root)}" for to in kept
        ]
    if found.has_work:
        found.lines.append(
            "Hand-ins, manual marks, comments and settings stay. Autograded marks stay until you "
            "grade again, and may then change."
        )
    return found


def apply(changes: Plan, say: Callable[[str], object] = print) -> Path:
    """Carry out a plan. Returns the backup, which is made first."""
    course = changes.course
    with course.lock():
        backup = _back_up(course)
        say(f"Backup: {backup}. To go back, unzip it over the course's folder.")
        for source, target in changes.copies:
            write_whole(target, source.read_bytes())
        record_origin(course)
    for assignment in changes.builds:
        build.build(course, assignment, say=say)
    return backup


def record_origin(course: Course) -> None:
    """Note which files this version gives a course, for a later version's `upgrade`."""
    known = _read(course.root / ORIGIN)
    for name, value in digests(material()).items():
        known[name] = sorted({*known.get(name, ()), value})
    write_whole(course.root / ORIGIN, json.dumps(known, indent=1))


def digests(course: Course) -> dict[str, str]:
    files = [file for each in course.lessons() for file in (each.path("source"), *_bank(each))]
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


def _bank(lesson: Lesson) -> list[Path]:
    return sorted((lesson.root / "tests" / "answers" / lesson.assignment).glob("*.py"))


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
    parts = [course.root / name for name in ("source", "release", "solutions", "tests/answers")]
    parts += [course.root / ORIGIN]
    parts += [p for p in course.state.iterdir() if p.name not in (*_NOT_BACKED_UP, ".lock")]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in (file for part in parts for file in (part, *part.rglob("*")) if file.is_file()):
            archive.write(file, file.relative_to(course.root))
    path = course.state / "backups" / f"before-upgrade-{datetime.now():%Y-%m-%d-%H%M%S-%f}.zip"
    write_whole(path, content.getvalue())
    return path
