"""Data that differ for each student: from an id, and the course's data version, to a seed."""

import hashlib
import numbers
import unicodedata

_version = 1


def use_version(version: int) -> None:
    """Say which edition of everyone's data this notebook uses.

    The build writes the setting `data_version` into this call, and the grader reads it back.
    """
    global _version
    _version = _checked(version)


def version_in_use() -> int:
    return _version


def seed(student_id: str | int, version: int | None = None) -> int:
    """A whole number that is the same for this student on every machine, and for nobody else."""
    version = _version if version is None else _checked(version)
    digest = hashlib.sha256(f"{version}:{plain_id(student_id)}".encode()).digest()
    return int.from_bytes(digest[:16])


def plain_id(student_id: object) -> str:
    """An id as it counts: letter case and surrounding spaces make no difference."""
    if isinstance(student_id, bool) or not isinstance(student_id, str | numbers.Integral):
        raise ValueError('student_id should be your id in quotation marks, such as "ab1234".')
    text = unicodedata.normalize("NFKC", str(student_id)).strip().casefold()
    if not text:
        raise ValueError("student_id is empty. Put your id between the quotation marks.")
    return text


def _checked(version: int) -> int:
    if isinstance(version, bool) or not isinstance(version, numbers.Integral):
        raise ValueError(f"The data version should be a whole number, not {version!r}.")
    return int(version)
