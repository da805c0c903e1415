"""What the name of one file in a download says: the platform, the sender, perhaps the time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from epicourse.teaching.intake import dates, names
from epicourse.teaching.intake.students import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE, Directory

FOLDERS = "folders"

_MOODLE = re.compile(r"(?P<name>.+?)(_(?P<number>\d+))?_assignsubmission_[a-z]+_?(?P<rest>.*)")
_BLACKBOARD = re.compile(
    r"(?P<title_and_user>.+_.+)_attempt_(?P<time>\d{4}(-\d\d){5})(_(?P<rest>.+)|\.txt)"
)
_BRIGHTSPACE = re.compile(r"(?P<user>\d+)-\d+ ?- ?(?P<rest>.+)")
_CANVAS_IDS = re.compile(r"(?=(?P<ids>_(?P<user>\d+)_\d+_).)")
_CANVAS_ANONYMOUS = re.compile(r"(?P<late>LATE_)?anon_(?P<user>[^\W_]{5})_\d+_(?P<rest>.+)")
CANVAS_ENTRY = re.compile(r".+_[^\W_]+_(text|link)\.html")


@dataclass(frozen=True)
class Sender:
    """One attempt by one person or group, as the download names it."""

    layout: str
    key: str  # the platform's own name for the person
    name: str = ""
    time: datetime | None = None  # local, and only from Blackboard and Brightspace
    marked_late: bool = False
    is_anonymous: bool = False
    number: str = ""  # the student number that some Brightspace sites put beside the name
    folder: str = ""  # Brightspace's, one for each attempt


@dataclass(frozen=True)
class Named:
    sender: Sender
    prefix: str  # what the platform put in front of the student's own name for the file
    name: str


def moodle(top: str, below: tuple[str, ...]) -> Named | None:
    if not (match := _MOODLE.fullmatch(top)):
        return None
    name, number = match["name"], match["number"]  # "Default group" has no number
    is_blind = bool(number) and names.is_blind(name)
    sender = Sender(MOODLE, number or name, name, is_anonymous=is_blind)
    rest = "/".join(filter(None, [match["rest"], *below]))
    return Named(sender, top[: match.start("rest")], rest)


def brightspace(top: str, below: tuple[str, ...]) -> Named | None:
    if not (match := _BRIGHTSPACE.fullmatch(top)):
        return None
    if written := dates.find(match["rest"]):
        who, rest = written.before, written.after.lstrip(" -")
    elif re.search(r" - .*\d{4}", match["rest"]):  # a date that we cannot read
        who, _, rest = (match["rest"].split(" - ", 2) + [""])[:3]
    else:
        return None
    if not (below or rest):
        return None
    pieces = who.strip(" -").replace(" - ", " ").split()
    number = next((p for p in pieces if re.search(r"\d{3}", p)), "")
    name = " ".join(piece for piece in pieces if piece != number)
    folder = top if below else top.removesuffix(rest).rstrip(" -")
    time = written.time if written else None
    sender = Sender(
        BRIGHTSPACE, match["user"], name, time, number=number.strip("()"), folder=folder
    )
    return Named(sender, folder, "/".join(below) or rest)


def blackboard(top: str) -> Iterator[tuple[str, Named]]:
    """Each way to split the name into a title and a username: both may hold underscores."""
    if not (match := _BLACKBOARD.fullmatch(top)):
        return
    try:
        time = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S")
    except ValueError:
        return
    words, name = match["title_and_user"].split("_"), match["rest"] or "blackboard-receipt.txt"
    is_preview = words[-1] == "previewuser" and len(words) > 2  # which is no username by itself
    for k in range(1, len(words) - 1 if is_preview else len(words)):
        sender = Sender(BLACKBOARD, "_".join(words[k:]), time=time)
        yield "_".join(words[:k]), Named(sender, top[: match.end("time")], name)


def canvas(top: str, known: Directory) -> Named | None:
    if (match := _CANVAS_ANONYMOUS.fullmatch(top)) and not known.find(name="anon"):
        sender = Sender(CANVAS, match["user"], marked_late=bool(match["late"]), is_anonymous=True)
        return Named(sender, top[: match.start("rest")], match["rest"])
    # Numbers may end a group's name, and may start the student's own name for the file.
    readings = []
    for match in _CANVAS_IDS.finditer(top, 1):
        start, end = match.span("ids")
        name = re.sub("_(LATE|late)$", "", top[:start])
        sender = Sender(CANVAS, match["user"], name, marked_late=name != top[:start])
        readings.append(Named(sender, top[:end], top[end:]))
    return max(
        readings,
        key=lambda named: (
            bool(known.find(name=named.sender.name)),
            bool(known.find(**{CANVAS: named.sender.key})),
            len(named.sender.key) > 2 and named.sender.key[0] != "0",
        ),
        default=None,
    )


def canvas_file_id(prefix: str) -> int:
    """Canvas numbers files as they are uploaded."""
    match = re.search(r"_(\d+)_$", prefix)
    return int(match[1]) if match else 0
