"""nbgrader's gradebook, which is the one store of marks."""

from epicourse.teaching.gradebook import log, provenance
from epicourse.teaching.gradebook.lessons import (
    cell_names,
    find_notebook,
    has_points_of,
    is_current,
    register,
)
from epicourse.teaching.gradebook.opening import (
    connect,
    keep_copy,
    loss,
    put_scripts_on_path,
    set_copy_aside,
)
from epicourse.teaching.gradebook.queries import Work, rows_of, submissions, work_on

__all__ = [
    "Work",
    "cell_names",
    "connect",
    "find_notebook",
    "has_points_of",
    "is_current",
    "keep_copy",
    "log",
    "loss",
    "provenance",
    "put_scripts_on_path",
    "register",
    "rows_of",
    "set_copy_aside",
    "submissions",
    "work_on",
]
