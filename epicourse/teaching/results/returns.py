"""Feedback for a whole class, in the zip that a learning platform takes in bulk."""

import io
import json
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from epicourse.errors import CourseError
from epicourse.teaching.course import Course, write_whole
from epicourse.teaching.intake import attempts, folder, names, refile
from epicourse.teaching.intake.students import BRIGHTSPACE, CANVAS, MOODLE, Student, issuer
from epicourse.teaching.results import identities, pages, worksheet
from epicourse.teaching.results.marks import MISSING, NOT_GRADED, Mark, by_lesson

PLATFORMS = {name.lower(): name for name in (CANVAS, MOODLE, BRIGHTSPACE)}
WHERE = {
    CANVAS: "Upload it with 'Re-Upload Submissions'. Each upload adds another comment.",
    MOODLE: f"Upload it with 'Upload multiple feedback files in a zip'. {worksheet.ORDER}",
    BRIGHTSPACE: "Upload it with 'Add Feedback Files'. It arrives as a draft.",
}


@dataclass
class Returned:
    sent: dict[str, str] = field(default_factory=dict)  # by student: the name in the zip
    unreached: dict[str, list[str]] = field(default_factory=dict)  # by reason: who


class _Unreachable(Exception):
    pass


def platform_named(layout: str) -> str:
    if layout not in PLATFORMS:
        why = "Blackboard takes no feedback files in bulk. " if layout == "blackboard" else ""
        raise CourseError(f"{why}A zip of feedback can be made for: {', '.join(PLATFORMS)}.")
    return PLATFORMS[layout]


def write(course: Course, marks: list[Mark], path: Path, layout: str) -> Returned:
    """Write one lesson's feedback, under the names by which the platform finds each student."""
    platform = platform_named(layout)
    if path.suffix.lower() != ".zip":
        raise CourseError(f"Feedback goes into a .zip file, not {path.name}.")
    if len(by_lesson(marks)) != 1:
        raise CourseError(f"{platform} takes one lesson's feedback at a time. Name the lesson.")
    everyone, result = identities.students_of(marks), Returned()
    reasons = {}
    for mark in marks:
        try:
            result.sent[mark.student.id] = _name(course, mark, everyone[mark.student.id], platform)
        except _Unreachable as reason:
            reasons[mark.student.id] = str(reason)
    uses = Counter(result.sent.values())
    for student in [student for student, name in result.sent.items() if uses[name] > 1]:
        reasons[student] = "the same hand-in is filed under more than one student"
        del result.sent[student]
    for student, why in sorted(reasons.items()):
        result.unreached.setdefault(why, []).append(everyone[student].label)
    if not result.sent:
        listed = "".join(f"\n- {why}: {', '.join(who)}" for why, who in result.unreached.items())
        raise CourseError(f"Nobody can be reached on {platform}, so no zip was written.{listed}")
    files = {
        name: _content(course, mark, name)
        for mark in marks
        if (name := result.sent.get(mark.student.id))
    }
    write_whole(path, _zipped(files))
    return result


def _name(course: Course, mark: Mark, student: Student, platform: str) -> str:
    if mark.status == MISSING:
        raise _Unreachable("nothing was handed in")
    if mark.status == NOT_GRADED:
        raise _Unreachable("the latest hand-in has not been graded")
    handin = course.folder("submitted", student.id, mark.lesson)
    if attempts.chosen(course, student.id, mark.lesson):
        handin = attempts.kept(course, student.id, mark.lesson)[-1]  # the one the platform shows
    receipt, prefixes = folder.receipt(handin), refile.prefixes(handin)
    number = student.accounts.get(issuer(MOODLE, mark.lesson.assignment))
    if platform == MOODLE and number:
        # Only the number counts. What is before it must hold no underscore.
        own = "".join(c for c in student.name if c.isalnum() or c in " -").strip(" -")
        own = own if names.squeeze(own) else "Participant"
        return f"{own}_{number}_assignsubmission_file/feedback.html"
    if receipt.get("layout") == platform and not prefixes:
        raise _Unreachable("the names in the download were not kept: collect it again")
    if platform == MOODLE:
        raise _Unreachable(
            "their number in this assignment is not known: collect again with --times and "
            "Moodle's grading worksheet"
        )
    if receipt.get("layout") != platform:
        raise _Unreachable(f"the latest hand-in did not come from {platform}")
    if receipt.get("shared"):
        raise _Unreachable("it is a group's work, and every member would see this student's page")
    if platform == BRIGHTSPACE:
        return f"{next(iter(prefixes.values()))}/feedback.html"
    # Canvas shows the attachment under the name of the student's file, so it must be of that kind.
    for suffix in (".ipynb", ".zip", ".html", ".txt"):
        for name, prefix in reversed(prefixes.items()):
            if PurePosixPath(name).suffix.lower() == suffix:
                return f"{prefix}feedback{suffix}"
    for name, prefix in reversed(prefixes.items()):
        if ".ipynb" in name.lower() or PurePosixPath(name).suffix.lower() in (".json", ""):
            return f"{prefix}feedback.ipynb"  # a notebook under another name, as theirs is
    raise _Unreachable("Canvas would name the feedback after their file, which is no notebook")


def _content(course: Course, mark: Mark, name: str) -> str | bytes:
    if name.endswith(".ipynb"):
        return pages.feedback_notebook(course, mark)
    if name.endswith(".txt"):  # for x.ipynb.txt, which opens in a text editor
        notebook = json.loads(pages.feedback_notebook(course, mark))
        text = "\n\n".join("".join(cell["source"]) for cell in notebook["cells"])
        return re.sub(r"!\[[^\]]*\]\(attachment:[^)]*\)", "[picture]", text)
    page = pages.feedback_page(course, mark)
    return _zipped({"feedback.html": page}) if name.endswith(".zip") else page


def _zipped(files: dict[str, str | bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data.encode(errors="replace") if isinstance(data, str) else data)
    return content.getvalue()
