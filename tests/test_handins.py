"""Work that ran in a student's notebook gets its marks, and nothing is dropped in silence."""

import base64
import copy
import html
import io
import json
import zipfile

import nbformat
import pytest
from helpers import (
    MINI,
    ROOT,
    answered,
    as_bytes,
    cell,
    configure,
    edit_master,
    hand_in,
    insert,
    marks_of,
    scores,
)
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell, new_markdown_cell

from epicourse.handin.notebook import cells, reading
from epicourse.handin.repairing.repair import EARLIER, repair
from epicourse.handin.self_check import check
from epicourse.teaching.building import build, versions
from epicourse.teaching.course import Course
from epicourse.teaching.grading import batch
from epicourse.teaching.intake import download, folder
from epicourse.teaching.results import pages

RIGHT = "def double(x):\n    return 2 * x"
STUB = 'def double(x):\n    """Twice x."""\n    # YOUR CODE HERE\n    raise NotImplementedError("not answered yet")'  # noqa: E501
BLANK, WORDS, MORE = "YOUR ANSWER HERE", "Two halves make it whole.", "And so it works."
ENDLESS = "import numpy as np\nwhile True: pass"
PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="  # noqa: E501
SVG = base64.b64encode(b"<svg onload='alert(1)'/>").decode()


def enlarge(master):
    """The tiny lesson, with NumPy, a question, a figure cell and an optional exercise."""
    cell(master, "setup").source += ", lesson\nimport numpy as np\nlesson.begin()"
    cell(master, "constant").source += '\nprint("the factor is", FACTOR)'
    cell(master, "table").source = 'lesson.needs("double")\nTEN = 10\nprint(double(5))'
    cell(master, "why-text").source = "### Written answer\n\nWhy does doubling work as it does?"
    draw = "def draw():\n    ### BEGIN SOLUTION\n    pass\n    ### END SOLUTION\n\n\ndraw()"
    task = new_markdown_cell("Draw it yourself.", id="draw-text")
    for new in (task, new_code_cell(draw, id="draw")):
        new.metadata.tags = ["optional"]
        insert(master, "halve-text", new)
    pick, test = (copy.deepcopy(cell(master, name)) for name in ("halve", "test_halve"))
    pick.source = '### BEGIN SOLUTION\npick = "a"\n### END SOLUTION'
    test.source = '@checks.run\ndef test_pick():\n    checks.option(pick, "a", "pick")'
    for new, name in ((pick, "pick"), (test, "test_pick")):
        new.id = new.metadata.nbgrader.grade_id = name
        insert(master, "private", new)


def add(before, source):
    return lambda n: insert(n, before, source) if before else n.cells.append(new_code_cell(source))


def say(before, text):
    return lambda n: insert(n, before, new_markdown_cell(text))


def put(name, source, **more):
    return lambda n: cell(n, name).update(source=source, **more)


def append(name, text):
    return lambda n: cell(n, name).update(source=cell(n, name).source + text)


def swap(name, old, new):
    return lambda n: cell(n, name).update(source=cell(n, name).source.replace(old, new))


def delete(name):
    return lambda n: n.cells.remove(cell(n, name))


def split(notebook):
    """As JupyterLab does it: both halves keep the metadata."""
    half = copy.deepcopy(cell(notebook, "why"))
    half.update(id="half", source=WORDS)
    cell(insert(notebook, "why", half), "why").source = MORE


def strip(notebook):
    for k, each in enumerate(notebook.cells):
        each.update(id=f"x{k}", metadata={})


def uses(expression, above=""):
    return put("double", f"{above}\ndef double(x):\n    return {expression}".lstrip())


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, as_bytes(data))
    return content.getvalue()


COLAB = "\nfrom google.colab import drive\ndrive.mount('/content/drive')\nimport math"
HELPERS = {"helpers.py": "import absent_a\nfrom tools.two import TWO\ntwice = lambda x: TWO * x"}
HELPERS["tools/two.py"] = "TWO = 2"
# student: (their changes, the points lost, words in the one note on it, other files)
CASES = {
    "tidy": ([], 0, None),
    "unused-import": ([uses("2 * x", "import absent_a as a, math\na.set()")], 0, "it: absent_a"),
    "unused-inside": ([swap("double", "    return", "    import absent_a\n    return")], 0, None),
    "used-import": ([uses("a.twice(x)", "import absent_a as a")], 3, "run without absent_a"),
    "decorator": ([uses("2 * x", "from absent_a import jit\n@jit")], 3, "run without absent_a"),
    "colab": ([append("setup", COLAB), uses("math.ldexp(x, 1)")], 0, "google"),
    "star": ([append("setup", "\nfrom math import *"), uses("fsum([x, x])")], 0, "setup"),
    "star-in-lesson": (
        [append("sweep", "\nfrom math import *"), put("halve", "halve = lambda x: ldexp(x, -1)")],
        0,
        "changes to the cells sweep",
    ),
    "own-file": ([uses("2 * x", "open('C:/mine.csv')")], 0, None),
    "edited": ([swap("constant", "= 2", "= 4"), uses("FACTOR * x / 2")], 0, "cells constant"),
    "edited-unused": ([put("constant", ENDLESS)], 0, None),
    "edited-stripped": (
        [swap("constant", "= 2", "= 4"), uses("FACTOR * x / 2"), strip],
        0,
        "cells constant",
    ),
    "replaced": (
        [add("constant", "FACTOR = 4"), delete("constant"), uses("FACTOR * x / 2")],
        0,
        None,
    ),
    "above-stub": ([add("double", RIGHT), put("double", STUB)], 0, "new cells, and count: double"),
    "below-test": ([add("sweep", RIGHT), put("double", STUB)], 0, "new cells, and count: double"),
    "at-the-end": (
        [
            add("", "k = 2"),
            add("", "double = lambda x: k * x"),
            put("double", "import os\n" + STUB),
        ],
        0,
        "new cells",
    ),
    "choice-above": ([add("pick", "pick = 'a'"), put("pick", "pick = ...")], 0, "count: pick"),
    "helper-below": ([add("", "def twice(x): return x + x"), uses("twice(x)")], 0, "further down"),
    "later-answer": ([uses("x / halve(1)")], 0, "further down"),
    "module": ([uses("twice(x)", "from helpers import twice")], 0, "helpers.py", HELPERS),
    "run": ([add("double", "%run helpers.py"), uses("twice(x)")], 0, "helpers.py", HELPERS),
    "no-module": ([uses("twice(x)", "from helpers_2 import twice")], 3, "without helpers_2"),
    "shadow": (
        [uses("x * x", "import wave, checks as c, epicourse.checks\nwave.open")],
        3,
        "wave.py was not imported",
        {"wave.py": "1 / 0", "checks.py": "run = print", "epicourse/checks.py": "run = print"},
    ),
    "raise-left": ([put("double", STUB + "\n    return 2 * x")], 0.6, "Delete line 4"),
    "dots-left": ([put("pick", "pick = 'a'\npick = ...")], 1, "Delete line 2, `pick = ...`"),
    "stub-left": ([put("double", f"{RIGHT}\n{STUB}")], 0.6, "Delete lines 3 to 6"),
    "sum": (
        [add("double", "sum = 0"), uses("sum([x, x])")],
        3,
        "`sum = 0`, in your cell above double",
    ),
    "np": ([add("test_double", "n = 1\nnp = n * 0.5"), uses("np.add(x, x)")], 3, "replaces `np`"),
    "harmless-sum": ([add("double", "sum = 0"), uses("x * x")], 3, None),
    "result": (
        [add("test_double", "double = double(4)")],
        3,
        "`double = double(4)`, in your cell below",
    ),
    "wrapped": ([add("test_double", "double = np.vectorize(double)")], 0, None),
    "late-magic": ([uses("2 * x", "# mine\n%%time")], 0, "%%time was ignored"),
    "conflict": ([uses("2 * x\n=======\n>>>>>>> b", "<<<<<<< HEAD")], 0.6, "conflict markers"),
    "slow-trial": ([put("double", f"{RIGHT}\nimport os\nos._exit(1)")], 0, "crashed"),
    "optional": (
        [
            put("draw", ENDLESS),
            add("halve-text", ENDLESS + "\ninput()"),
            put("halve", "halve = lambda x: np.divide(x, 2)"),
        ],
        0,
        None,
    ),
    "optional-gone": ([delete("draw"), delete("draw-text")], 0, None),
    "optional-used": (
        [add("draw", "HALF = 0.5"), put("halve", "halve = lambda x: x * HALF")],
        0,
        None,
    ),
    "needs": (
        [uses("2 * x", "lesson = 1"), put("halve", "halve = lambda x: 5 * x / TEN")],
        0,
        None,
    ),
    "model": ([uses("2 * x", "f = lambda: checks.model('double')")], 0, ""),
    "picture": (
        [
            put(
                "why",
                "See ![a](attachment:a%20b.png) <b>",
                attachments={"a b.png": {"image/png": PNG}},
            )
        ],
        0,
        None,
    ),
    "svg": (
        [put("why", "![a](attachment:a.png)", attachments={"a.png": {"image/png": SVG}})],
        0,
        "not a PNG",
    ),
    "picture-file": (
        [put("why", '<img src="C:\\me\\a.png" onerror="alert(1)">')],
        0,
        None,
        {"a.png": base64.b64decode(PNG)},
    ),
    "essay": ([put("why", BLANK)], 0, "not used in grading: essay.pdf", {"essay.pdf": "%PDF"}),
    "exported": ([], 0, None, {"mini.html": "<html>"}),
}


def made(course, changes):
    notebook = answered(course)
    for change in changes:
        change(notebook)
    return notebook


@pytest.fixture(scope="module")
def larger(new_course):
    course = new_course()
    edit_master(course, enlarge)
    build.build(course, say=str)
    return course


@pytest.fixture(scope="module")
def marks(larger):
    configure(larger, "cell_seconds = 5")
    for student, (changes, _, _, *files) in CASES.items():
        for name, content in {**dict(*files), "mini.ipynb": made(larger, changes)}.items():
            hand_in(larger, student, content, name)
    notebook = made(larger, CASES["module"][0])
    litter = {"__MACOSX/a/._mini.ipynb": "x", "a/.ipynb_checkpoints/mini.ipynb": answered(larger)}
    files = {f"a/{name}": text for name, text in {"mini.ipynb": notebook, **HELPERS}.items()}
    hand_in(larger, "zip", zipped(files | litter), "mine.zip")
    hand_in(larger, "zip-escapes", zipped({"../mini.ipynb": notebook}), "mine.zip")
    hand_in(larger, "zip-in-zip", zipped({"b.zip": zipped(files)}), "mine.zip")
    hand_in(larger, "merged", '{\n<<<<<<< HEAD\n"cells": []\n=======\n>>>>>>> b\n}')
    assert not batch.grade(larger, warn=str).failures
    return marks_of(larger)


@pytest.mark.parametrize("student", CASES)
def test_marks_and_notes(larger, marks, student):
    mark, (_, lost, words, *_) = marks[student], CASES[student]
    said = mark.notes + mark.flags
    assert mark.autograded == (13 - lost, 13), [said, *(e.messages for e in mark.exercises)]
    assert sum(words in note for note in said) == 1 if words else not said, said
    page = html.unescape(pages.feedback_page(larger, mark))
    assert all(note in page for note in said)


def test_a_package_that_an_answer_uses_is_for_the_lecturer_and_others_are_not(marks):
    assert "absent_a" in marks["used-import"].flags[0] and not marks["used-import"].notes
    assert not marks["unused-import"].flags and not marks["colab"].flags


def test_a_leftover_placeholder_is_not_called_unanswered(marks):
    (message,) = marks["dots-left"].exercises[-1].messages
    assert message.startswith("pick is not finished.\nTry this change:\n- pick = ...")


def test_reaching_for_a_model_answer_is_told_to_the_lecturer(marks):
    assert "checks.model" in marks["model"].suspicions[0]


def test_a_students_own_zip(larger, marks, monkeypatch):
    assert scores(marks["zip"]) == scores(marks["tidy"]) and not marks["zip"].flags
    assert "leads out of the folder" in marks["zip-escapes"].flags[0]
    assert "b.zip is a zip archive" in marks["zip-in-zip"].flags[0]
    assert "conflict markers" in marks["merged"].flags[0]
    monkeypatch.setattr(download, "MAX_BYTES", 100)
    lesson = larger.lesson(MINI)
    release = versions.for_students(lesson)
    with pytest.raises(reading.Unreadable, match="mine.zip was not opened: .* holds over"):
        folder.choose(larger.folder("submitted", "zip", lesson), "mini", release, release)


@pytest.mark.parametrize("student", ["picture", "picture-file", "svg"])
def test_a_picture_reaches_the_marker_and_the_feedback_and_nothing_active(larger, marks, student):
    graded = nbformat.read(larger.state / "autograded" / student / MINI / "mini.ipynb", 4)
    graded.cells = [cell(graded, "why")]
    returned = nbformat.reads(pages.feedback_notebook(larger, marks[student]), 4)
    exporter = HTMLExporter(template_name="basic")
    shown = [exporter.from_notebook_node(notebook)[0] for notebook in (graded, returned)]
    for page in [*shown, pages.feedback_page(larger, marks[student])]:
        assert (f'src="data:image/png;base64,{PNG}"' in page) == (student != "svg")
        assert SVG not in page and "onerror" not in page and "<b>" not in page
    assert marks[student].exercises[1].is_waiting


@pytest.mark.parametrize(
    ("student", "words"),
    [
        ("module", "Hand in these files with the notebook, which uses them: helpers.py, tools"),
        ("picture-file", None),
        ("dots-left", "Delete line 2"),
        ("sum", "replaces `sum`"),
        ("colab", "google"),
        ("optional", ""),
    ],
)
def test_check_warns_before_hand_in(larger, marks, student, words):
    path = larger.state / "submitted" / student / MINI / "mini.ipynb"
    damage = " ".join(check(path, versions.released_near(path)).damage)
    words = "did not come with the notebook" if words is None else words
    assert words in damage if words else not damage


def test_check_warns_of_a_package_that_only_the_student_has(larger, tmp_path):
    path = tmp_path / "mini.ipynb"
    path.write_bytes(as_bytes(made(larger, [uses("2 * x", "import filelock, json, scipy")])))
    (warning,) = check(path, [versions.for_students(larger.lesson(MINI))]).damage
    assert warning.endswith("should use them: filelock.")


def repaired(lesson, notebook):
    release = versions.for_comparing(lesson)
    return repair(release, release, reading.parse(json.dumps(notebook).encode(), lesson.root))


WRITTEN = {
    "comment below": ([add("draw-text", f"# {WORDS}")], WORDS),
    "prose in a code cell": ([add("draw-text", WORDS)], WORDS),
    "above the stub": ([say("why", WORDS)], WORDS),
    "in the question": ([append("why-text", f"\n\n{WORDS}")], WORDS),
    "on the question's line": ([append("why-text", f" {WORDS}")], WORDS),
    "in the next cell": ([swap("draw-text", "Draw", f"{WORDS}\nDraw")], WORDS),
    "split": ([split], f"{WORDS}\n\n{MORE}"),
    "continued": ([put("why", WORDS), say("draw-text", MORE)], f"{WORDS}\n\n{MORE}"),
    "both": ([append("why-text", WORDS), add("draw-text", f"#{MORE}")], f"{WORDS}\n\n{MORE}"),
    "stub deleted": ([append("why-text", WORDS), delete("why")], WORDS),
    "a variable": ([add("draw-text", "why = 'so'")], "```\nwhy = 'so'\n```"),
    "scratch below": ([put("why", WORDS), add("draw-text", "x = 1")], WORDS),
    "question in bold": ([swap("why-text", "doubling", "**doubling**")], BLANK),
    "nothing": ([], BLANK),
}


@pytest.mark.parametrize("ending", [[], [strip]], ids=["whole", "stripped"])
@pytest.mark.parametrize("case", WRITTEN)
def test_words_go_to_the_marker_wherever_they_were_typed(larger, case, ending):
    changes, expected = WRITTEN[case]
    found = repaired(larger.lesson(MINI), made(larger, [put("why", BLANK), *changes, *ending]))
    assert cell(found.notebook, "why").source == expected and not found.flags
    if not ending:
        assert len(found.notes) == (case not in ("scratch below", "question in bold", "nothing"))


def test_words_far_from_a_blank_answer_are_flagged(larger):
    far = say("double-text", f"My written answer. {WORDS * 4}")
    (flag,) = repaired(larger.lesson(MINI), made(larger, [put("why", BLANK), far])).flags
    assert flag.startswith("No answer to why") and "My written answer" in flag


def test_a_master_may_be_edited_after_its_release(course):
    before = answered(course, why=BLANK, double="double = lambda x: FACTOR * x")
    cell(before, "halve").source = cell(versions.for_students(course.lesson(MINI)), "halve").source
    for change in [
        put("why-text", "Explain."),
        swap("halve", "Half of x.", "One half of x."),
        swap("test_double", "double(2)", "double(2.0)"),
        put("constant", "FACTOR = 3"),
        delete("sweep"),
    ]:
        edit_master(course, change)
    build.build(course, say=str)
    found = repaired(course.lesson(MINI), before)
    assert (found.answered, found.notes, found.flags) == (1, [EARLIER], [])
    assert added(found) == ["FACTOR = 2"]
    append("why-text", f"\n{WORDS}")(before)
    assert cell(repaired(course.lesson(MINI), before).notebook, "why").source == WORDS


def added(found):
    return [c.source for c in found.notebook.cells if cells.has_tag(c, cells.ADDED)]


@pytest.mark.parametrize("ending", [lambda notebook: None, strip], ids=["whole", "stripped"])
@pytest.mark.parametrize("lesson", Course(ROOT).lessons()[:5], ids=lambda lesson: lesson.assignment)
def test_nothing_of_the_first_release_passes_for_a_students_work(lesson, ending):
    with zipfile.ZipFile(ROOT / "tests/released/c6b99f7.zip") as archive:
        old = nbformat.reads(archive.read(lesson.path("release").relative_to(ROOT).as_posix()), 4)
    release = versions.for_comparing(lesson)
    written = {k: c.id for k, c in enumerate(old.cells) if cells.is_written(c)}
    ending(old)

    def repaired():
        return repair(release, release, reading.parse(json.dumps(old).encode(), ROOT))

    found = repaired()
    assert (found.answered, found.flags, added(found)) == (0, [], [])
    assert all(note == EARLIER or "their metadata" in note for note in found.notes), found.notes
    for k, name in written.items():
        old.cells[k - 1].source += f" My {name}."
    found = repaired()
    assert all(cell(found.notebook, name).source == f"My {name}." for name in written.values())
