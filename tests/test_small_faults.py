"""Files under another spelling, damaged records, and strangers in a large class."""

import csv
import json
import random
import unicodedata
from pathlib import PurePosixPath

import pytest
from helpers import epicourse, make_zip

from epicourse.teaching.intake import contents, names, tables
from epicourse.teaching.intake.namesakes import Namesakes
from epicourse.teaching.intake.students import Student


@pytest.mark.parametrize(
    ("wanted", "handed_in", "found"),
    [
        ("Working.png", ["working.PNG"], "working.PNG"),
        ("Figs/Café.png", [unicodedata.normalize("NFD", "figs/café.png"), "café.png"], 0),
        ("plot.png", ["plot.png", "Plot.png"], "plot.png"),
        ("plot.png", ["Plot.png", "plot (1).png"], "Plot.png"),
        ("plot.png", ["PLOT-1.png"], "PLOT-1.png"),
        ("tools.py", ["Tools.py"], None),
    ],
)
def test_which_file_a_notebook_means(wanted, handed_in, found):
    files = [contents.File(PurePosixPath(name), 0, bytes) for name in handed_in]
    file = contents.Contents(files).find(wanted, PurePosixPath("mini.ipynb"))
    assert (file and str(file.path)) == (handed_in[0] if found == 0 else found)


def test_a_refused_zip_gives_its_whole_cause(tmp_path):
    path = make_zip(tmp_path / "a.zip", {"../late, so nothing.ipynb": ""})
    with contents.opened(tmp_path, [path]) as found:
        cause = "'../late, so nothing.ipynb' is a link or leads out of the folder"
        assert found.problems == [f"a.zip was not opened: {cause}."]


@pytest.mark.parametrize(
    "stored",
    [
        {"students": {"a": {}}},
        {"students": []},
        {"students": {"a": {"accounts": {"Canvas": 1}, "lists": []}}},
        {"columns": {"Canvas": {"Lesson 1": "ten"}}},
        {"standing": {"00-mini": {"a": {"due": "soon"}}}},
        {"standing": {"00-mini": {"a": None}}},
    ],
)
def test_damaged_records_are_named(course, stored):
    (course.state / "platforms.json").write_text(json.dumps({"format": 1, **stored}))
    assert "platforms.json is damaged" in epicourse("export", cwd=course.root, status=1)


def test_the_index_of_names_finds_whom_a_comparison_with_everyone_would():
    rng = random.Random(0)

    def word():
        return "".join(rng.choice("bdklmnrst") + rng.choice("aeiou") for _ in range(3)).title()

    firsts, lasts = [word() for _ in range(30)], [word() for _ in range(60)]
    everyone = {f"{rng.choice(firsts)} {rng.choice(lasts)}" for _ in range(1000)}
    students = [Student(name, *name.split()) for name in sorted(everyone)]
    index = Namesakes(students)
    for student in students[::10]:
        first, last = student.first_name, student.last_name
        mistyped = f"{first} {last[:3]}h{last[3:]}"
        for name in [f"{last}, {first}", f"{first} Maria Josefa {last}", last + first, mistyped]:
            assert names.agree(name, student.name) or names.nearly(name, student.name)
            assert student in index.near(name), name


@pytest.mark.parametrize("text", ['see;"this\n', 'a|"b, c\n', "one, two\n"])
def test_a_sound_table_is_read_whatever_its_last_cell_holds(tmp_path, text):
    with (tmp_path / "t.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["id", "answer"], ["1", text]])
    assert tables.read(tmp_path / "t.csv", {"id"}).cells == {2: ["1", text]}
