"""Sorting the files of a download into attempts, by the names that the platform gave them."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from epicourse.teaching.intake import matching, senders
from epicourse.teaching.intake.download import File
from epicourse.teaching.intake.matching import newcomer as newcomer
from epicourse.teaching.intake.senders import FOLDERS, Named
from epicourse.teaching.intake.senders import Sender as Sender
from epicourse.teaching.intake.students import CANVAS, DEVICE, Directory, Student

Parts = tuple[str, ...]


@dataclass
class Sorted:
    attempts: dict[Sender, dict[str, File]] = field(default_factory=dict)  # files oldest first
    unmatched: list[str] = field(default_factory=list)


def sort(files: list[File], known: Directory, assignment: str, others: Collection[str]) -> Sorted:
    """Group a download's files by attempt, under the names that their students gave them."""
    result, read = Sorted(), []
    depth = _wrapping(files, known, {assignment, *others})
    titles = _titles([file.parts[depth:] for file in files], known)
    for file in files:
        parts = file.parts[depth:]
        found = _from_platform(parts, known, titles) or _from_folder(parts, known, assignment)
        if found and not (len(parts) > 2 and parts[1] in others):
            read.append((found, file))
        elif senders.CANVAS_ENTRY.fullmatch(parts[0]):
            result.unmatched.append(f"{file.path}: it is typed text or a link, not a file")
        elif parts != ("index.html",) or not _has_brightspace(files, depth):
            result.unmatched.append(
                f"{file.path}: its name does not say that it is a hand-in for this lesson"
            )
    for found, file in sorted(read, key=lambda pair: (_serial(pair[0]), pair[1].modified)):
        named = result.attempts.setdefault(found.sender, {})
        name = re.sub(r'[\x00-\x1f:*?"<>|]', "_", found.name).lstrip(".")
        name = "/".join(f"_{part}" if DEVICE.fullmatch(part) else part for part in name.split("/"))
        while name in named:
            name = re.sub(r"[^/]*$", lambda last: "_" + last[0], name, count=1)
        if name:
            named[name] = replace(file, prefix=found.prefix)
    return result


def identify(sender: Sender, known: Directory, assignment: str = "") -> list[Student]:
    """Who in the class this could be."""
    return matching.fits(sender, matching.with_numbers(known, [sender], assignment), assignment)


def _serial(found: Named) -> int:
    return senders.canvas_file_id(found.prefix) if found.sender.layout == CANVAS else 0


def _has_brightspace(files: list[File], depth: int) -> bool:
    return any(senders.brightspace(file.parts[depth], file.parts[depth + 1 :]) for file in files)


def _wrapping(files: list[File], known: Directory, assignments: Collection[str]) -> int:
    """How many folders lie round the whole download, as when it has been unzipped and zipped."""
    depth = 0
    while len({file.parts[: depth + 1] for file in files}) == 1 and len(files[0].parts) > depth + 1:
        top, inside = files[0].parts[depth], [file.parts[depth + 1 :] for file in files]
        if _from_platform((top, *inside[0]), known, {}) or known.find(id=top):
            break
        named = any(_from_platform(parts, known, {}) for parts in inside)
        if not named and not any(len(p) > 1 and p[0] not in assignments for p in inside):
            break
        depth += 1
    return depth


def _titles(paths: list[Parts], known: Directory) -> dict[str, tuple[int, int, int]]:
    """How well each possible title of a Blackboard assignment explains the whole download."""
    splits = {(title, n.sender.key) for parts in paths for title, n in senders.blackboard(parts[0])}
    users = Counter(title for title, _ in splits)
    listed = Counter(title for title, user in splits if known.by_username(user))
    return {t: (listed[t], users[t], -len(t) if listed[t] else len(t)) for t in users}


def _from_platform(
    parts: Parts, known: Directory, titles: dict[str, tuple[int, int, int]]
) -> Named | None:
    top, below = parts[0], parts[1:]
    found = senders.moodle(top, below) or senders.brightspace(top, below)
    if found or below:
        return found
    if splits := dict(senders.blackboard(top)):
        return splits[max(splits, key=lambda title: titles.get(title, (0, 0, 0)))]
    return senders.canvas(top, known)


def _from_folder(parts: Parts, known: Directory, assignment: str) -> Named | None:
    if len(parts) > 1:
        below = parts[2:] if len(parts) > 2 and parts[1] == assignment else parts[1:]
        return Named(Sender(FOLDERS, parts[0]), "", "/".join(below))
    stem = parts[0].rpartition(".")[0]
    owner = next((key for key in (stem, stem.partition("_")[0]) if known.find(id=key)), None)
    return Named(Sender(FOLDERS, owner), "", parts[0]) if owner else None
