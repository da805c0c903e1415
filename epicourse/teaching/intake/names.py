"""Comparing people's names, which each platform writes in its own way."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Collection

_GROUP = r"(default)?(team|group|grp|gruppe|grupo|equip[eo]|standardgruppe|binome)"
_BLIND = r"participante?|teilnehmer(in)?"


@functools.lru_cache(maxsize=2**16)
def squeeze(name: str) -> str:
    """Only the letters and digits of a name, without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


def words(name: str) -> list[str]:
    return [word for word in map(squeeze, re.split(r"[\s,_-]+", name)) if word]


def split_name(name: str) -> tuple[str, str]:
    """(first, last), from "Last, First" or "First Last". A suffix stays with the last name."""
    suffix = re.search(r",? (Jr\.?|Sr\.?|II|III|IV)$", name)
    name, ending = (name[: suffix.start()], suffix[0]) if suffix else (name, "")
    if "," in name:
        family, _, given = name.rpartition(",")
    else:
        given, _, family = name.rpartition(" ")
    return given.strip(), family.strip() + ending


def spellings(name: str) -> set[str]:
    """The name squeezed, starting from each of its words: nobody says where the surname starts."""
    parts = words(name)
    return {"".join(parts[k:] + parts[:k]) for k in range(len(parts))}


def slug(name: str) -> str:
    return "-".join(filter(None, map(squeeze, name.split())))


def agree(one: str, other: str) -> bool:
    """Whether two names are the same, but for their order or a middle or second name."""
    if spellings(one) & spellings(other):
        return True
    short, long = sorted([words(one), words(other)], key=len)
    if len(short) == 1 and len(long) > 1:  # Canvas runs a name together, surname first
        return any(
            short[0].startswith(family) and long[0] in short[0][len(family) :]
            for family in long[1:]
            if len(family) > 1 and len(long[0]) > 1
        )
    return len(short) > 1 and {*short} <= {*long}


def overlap(one: str, other: str) -> bool:
    """Whether two names have a part in common, as after a marriage or with a nickname."""
    short, long = sorted([words(one), words(other)], key=len)
    if len(short) == 1:
        ends = tuple(word for word in long if len(word) > 2)
        if short[0].startswith(ends) or short[0].endswith(ends):
            return True
    return bool({*short} & {*long}) or agree(one, other) or nearly(one, other)


def nearly(one: str, other: str) -> bool:
    """Whether one name could be another spelling of the other, as Mueller is of Müller."""
    return bool(difflib.get_close_matches(squeeze(one), spellings(other), 1, cutoff=0.85))


def is_group(name: str) -> bool:
    """Whether a name that is nobody's in the class says that it is a group's."""
    return any(re.match(_GROUP, word) for word in words(name)) or bool(re.search(r"_\d+$", name))


def is_plain(name: str) -> bool:
    return len(words(name)) > 1 and not re.search(r"\d", name)


def is_odd(name: str, usual: Collection[str]) -> bool:
    """Whether a name is one word or has a digit, in a class where no name is or has."""
    return not is_plain(name) and bool(usual) and all(map(is_plain, usual))


def is_blind(name: str) -> bool:
    """Whether this is what Moodle calls everyone under blind marking."""
    return bool(re.fullmatch(rf"({_BLIND})\d*", squeeze(name)))
