"""The grading kernel sees what a student has, and no more."""

import os
import socket

import nbformat
import pytest
from helpers import MINI, ROOT, answered, cell, configure, hand_in, insert, marks_of, needs, scores

from epicourse.errors import CourseError
from epicourse.teaching.grading import batch, sandbox

USES_REFERENCE = """\
def double(x):
    from epicourse.reference import chains
    return 2 * x
"""
FINDS_REFERENCE = f"""\
def double(x):
    import epicourse
    epicourse.__path__.append({str(ROOT / "epicourse")!r})
    from epicourse.reference import chains
    return 2 * x
"""


def probing(course, probes):
    """A hand-in that runs each piece of code in a cell of its own."""
    notebook = answered(course)
    for code in probes.values():
        insert(notebook, "double-text", f"import os, socket, sqlite3\n{code}")
    return notebook


def succeeded(course, student, probes):
    notebook = nbformat.read(course.state / "autograded" / student / MINI / "mini.ipynb", 4)
    ran = [c for c in notebook.cells if c.id.startswith("added-")]
    assert len(ran) == len(probes) and all(c.execution_count for c in ran)
    return {name for name, c in zip(probes, ran) if not any("ename" in o for o in c.outputs)}


def course_probes(course):
    return {
        "master": f"open({str(course.lesson(MINI).path('source'))!r})",
        "solutions": f"open({str(course.lesson(MINI).path('solutions'))!r})",
        "packaged master": f"os.listdir({str(ROOT / 'source')!r})",
        "gradebook": f"sqlite3.connect({str(course.state / 'gradebook.db')!r})"
        ".execute('select * from grade')",
        "hand-ins": f"os.listdir({str(course.state / 'submitted')!r})",
        "teaching": "import epicourse.teaching",
        "reference's file": f"open({str(ROOT / 'epicourse/reference/chains.py')!r})",
        "environment": "os.environ['INSTRUCTORS_TOKEN']",
        "earlier student": "open('left-behind')",
        "scratch": "open('left-behind', 'w').write('x')",
        "student half": "import epicourse.data",
    }


@needs("bwrap")
def test_under_bubblewrap(course, tmp_path, monkeypatch):
    configure(course, 'sandbox = "required"')
    monkeypatch.setenv("INSTRUCTORS_TOKEN", "x")
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "diary").write_text("x")
    with socket.create_server(("127.0.0.1", 0)) as server:
        probes = course_probes(course) | {
            "network": f"socket.create_connection({server.getsockname()!r}, 2)",
            "home": f"open({str(tmp_path / 'diary')!r})",
            "grader's process": f"open('/proc/{os.getpid()}/environ')",
            "any environment": "import glob; files = glob.glob('/proc/[0-9]*/environ')\n"
            "assert any(b'INSTRUCTORS_TOKEN' in open(p, 'rb').read() for p in files)",
            "write to Python": "import numpy; assert os.access(numpy.__file__, os.W_OK)",
            "write to checks": "assert os.access(checks.__file__, os.W_OK)",
            "large file": "open('big', 'wb').write(bytes(60_000_000))",
        }
        for student in "ab":
            hand_in(course, student, probing(course, probes))
        hand_in(course, "c", answered(course, double=FINDS_REFERENCE))
        warnings = []
        batch.grade(course, jobs=1, warn=warnings.append)
    assert warnings == []
    for student in "ab":
        assert succeeded(course, student, probes) == {"scratch", "student half"}
    assert scores(marks_of(course)["c"]) == {"double": 0, "why": 0, "halve": 5}


def test_without_bubblewrap_it_warns_once_and_the_reference_earns_nothing(course, monkeypatch):
    monkeypatch.setattr(sandbox.shutil, "which", lambda name: None)
    monkeypatch.setenv("INSTRUCTORS_TOKEN", "x")
    probes = course_probes(course)
    hand_in(course, "a", probing(course, probes))
    hand_in(course, "b", answered(course, double=USES_REFERENCE))
    hand_in(course, "c", answered(course, double=FINDS_REFERENCE))
    warnings = []
    batch.grade(course, warn=warnings.append)
    assert warnings == [sandbox.WARNING]
    assert succeeded(course, "a", probes) == {"scratch", "student half"}
    marks = marks_of(course)
    assert [marks[student].score for student in "abc"] == [8, 5, 5]
    assert "epicourse.reference" in marks["b"].suspicions[0]

    configure(course, 'sandbox = "required"')
    with pytest.raises(CourseError, match="require bubblewrap, but it is not installed"):
        batch.grade(course, force=True)


def test_what_formgrader_shows_holds_no_live_html(course):
    why = "<script>alert(1)</script> [x](javascript:alert(1)) and $p<q$"
    notebook = answered(course, why=why)
    insert(notebook, "why", "from IPython.display import HTML\nHTML('<img onerror=' + 'alert(1)>')")
    hand_in(course, "a", notebook)
    batch.grade(course)
    shown = nbformat.read(course.state / "autograded/a" / MINI / "mini.ipynb", 4)
    safe = "&lt;script>alert(1)&lt;/script> [x] (javascript:alert(1)) and $p< q$"
    assert cell(shown, "why").source == safe
    assert {
        kind for c in shown.cells for o in c.get("outputs", ()) for kind in o.get("data", ())
    } == {"text/plain"}
    assert marks_of(course)["a"].exercises[1].answer == why
