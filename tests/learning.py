"""The tiny lesson, with what a learner alone can go wrong in: a question, a drawing, a slider."""

import copy

import nbformat
from helpers import MINI, cell, edit_master, insert

from epicourse.teaching.editions import Edition

SETUP = """\
from epicourse import checks, lesson
from epicourse.explore import sliders
import matplotlib.pyplot as plt

lesson.begin()"""
SCHEME = """\
@checks.scheme(seconds=SECONDS)
def test_double():
    with checks.idea("It doubles", 3):
        checks.close(double(2), 4, "double(2)")"""
CHOICE = """\
@checks.run
def test_pick():
    checks.choice(pick, "b", "pick", mistakes={"a": "it is the first letter."})"""
DRAWING = """\
def draw(values):
    ### BEGIN SOLUTION
    print(values)
    ### END SOLUTION


draw(doubled)"""
SLIDER = 'sliders.show(lambda x: plt.plot([double(x)]), x=sliders.Slider("x", 1, 0, 5, 1))'


def practice_notebook(course, seconds):
    """A check stops a call of `double` after this many seconds."""

    def add(master):
        code = nbformat.v4.new_code_cell
        cell(master, "setup").source = SETUP
        cell(master, "test_double").source = SCHEME.replace("SECONDS", str(seconds))
        cell(master, "sweep").source = "doubled = [double(k) for k in (1, 2)]"
        cell(master, "table").source = "print('the last is', doubled[-1] + 0)"
        for model, name, source in [
            ("halve", "pick", '### BEGIN SOLUTION\npick = "b"\n### END SOLUTION'),
            ("test_halve", "test_pick", CHOICE),
        ]:
            metadata = copy.deepcopy(cell(master, model).metadata)
            metadata.nbgrader.grade_id = name
            insert(master, "halve-text", code(source, id=name, metadata=metadata))
        insert(master, "halve-text", code(DRAWING, id="draw", metadata={"tags": ["optional"]}))
        insert(master, "halve-text", code(SLIDER, id="slider"))

    edit_master(course, add)
    return Edition(practice=True).notebook(course.lesson(MINI))
