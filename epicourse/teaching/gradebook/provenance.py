"""What a hand-in's marks were given for.

This is one more table in the gradebook's own file, so that it is written in the same transaction
as the marks, and is lost or restored with them. It holds digests, and no student's words.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, field

from nbgrader import api
from sqlalchemy import inspect, text

TABLE = "epicourse_provenance"
_ADDITIONS = [
    f"CREATE TABLE IF NOT EXISTS {TABLE} (notebook_id VARCHAR(32) PRIMARY KEY, record TEXT)",
    f"""CREATE TRIGGER IF NOT EXISTS {TABLE}_removal AFTER DELETE ON submitted_notebook
        BEGIN DELETE FROM {TABLE} WHERE notebook_id = OLD.id; END""",
    # Without these, finding one hand-in's rows means reading the whole class's.
    "CREATE INDEX IF NOT EXISTS epicourse_grades ON grade (notebook_id)",
    "CREATE INDEX IF NOT EXISTS epicourse_comments ON comment (notebook_id)",
    "CREATE INDEX IF NOT EXISTS epicourse_notebooks ON submitted_notebook (assignment_id)",
    "CREATE INDEX IF NOT EXISTS epicourse_submissions ON submitted_assignment (student_id)",
]


@dataclass
class Provenance:
    """It is empty for a hand-in that an earlier release graded."""

    stamp: str = ""  # of the grading that gave the automatic marks; its outcome has the same
    answers: dict[str, str] = field(default_factory=dict)  # by exercise: the answer's digest
    # By cell, where a manual mark has been sent back: the digest of the answer that it was for.
    marked_for: dict[str, str] = field(default_factory=dict)
    # By cell, where a manual mark has been rescaled: the mark as it was given, and out of what.
    rescaled: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def from_json(cls, record: str | None) -> "Provenance":
        return cls(**json.loads(record or "{}"))

    def as_given(self, cell: str, mark: float | None, points: float) -> list[float] | None:
        """The mark and the points from which this mark was rescaled, if nobody has changed it."""
        if mark is None or cell not in self.rescaled:
            return None
        given, out_of = self.rescaled[cell]
        return [given, out_of] if abs(given * points / out_of - mark) < 1e-4 else None


def digest(answer: str) -> str:
    return hashlib.sha256(answer.encode(errors="replace")).hexdigest()[:16]


def add_table(book: api.Gradebook) -> None:
    """For commands that write. Those that only read leave an older gradebook as it is."""
    for statement in _ADDITIONS:
        book.db.execute(text(statement))
    book.db.commit()


def has_table(book: api.Gradebook) -> bool:
    return inspect(book.db.connection()).has_table(TABLE)


def load(book: api.Gradebook, notebook_id: str) -> Provenance:
    query = text(f"SELECT record FROM {TABLE} WHERE notebook_id = :id")
    return Provenance.from_json(book.db.execute(query, {"id": notebook_id}).scalar())


def save(book: api.Gradebook, notebook_id: str, provenance: Provenance) -> None:
    """The caller commits, with the marks."""
    statement = text(f"INSERT OR REPLACE INTO {TABLE} VALUES (:id, :record)")
    book.db.execute(statement, {"id": notebook_id, "record": json.dumps(asdict(provenance))})
