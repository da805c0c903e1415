"""The student's side, in an environment that the bundle makes."""

import importlib.metadata
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import nbformat
import pytest
from browsing import expect, lab, needs_browser
from helpers import ROOT, STARTUP, answered, cell, edit_master, epicourse, wait_for
from old_libraries import bare
from old_libraries import old_python as old_python

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import editions
from epicourse.teaching.building import lint
from epicourse.teaching.course import Course
from epicourse.teaching.editions import bundle

COURSE = Course(ROOT)
#: Lends our libraries, but not our checkout, so that pip has only the package itself to install.
BORROWED = {
    "PYTHONPATH": os.pathsep.join([STARTUP, sysconfig.get_path("purelib")]),
    "JUPYTER_PATH": f"{sys.prefix}/share/jupyter",
    "JUPYTERLAB_DIR": f"{sys.prefix}/share/jupyter/lab",
}


@pytest.fixture(scope="module")
def zipped(tmp_path_factory):
    path = tmp_path_factory.mktemp("student") / "lessons.zip"
    bundle.write(COURSE, path)
    return zipfile.ZipFile(path)


@pytest.fixture(scope="module")
def home(zipped, tmp_path_factory):
    """A folder with an awkward name, and files of the student's that are named like Python's."""
    folder = tmp_path_factory.mktemp("my downloads") / "Epidemics 2026:27; [mine]"
    zipped.extractall(folder)
    for name in ("random", "subprocess", "hashlib", "json", "venv", "pip", "jupyterlab"):
        (folder / bundle.NAME / f"{name}.py").write_text("raise SystemExit('a file of my own')")
    (folder / "pip").mkdir()
    (folder / "pip/pip.conf").write_text(
        f"[install]\nuser = true\ntarget = {folder.parent / 'elsewhere'}\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(folder.parent / "data"))
        patch.setenv("XDG_CONFIG_HOME", str(folder))
        yield folder / bundle.NAME


def start(home, *arguments):
    command = [sys.executable, "start.py", *arguments]
    done = subprocess.run(command, cwd=home, env=bare(**BORROWED), capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_the_bundle_holds_no_solution_hidden_test_or_instructor_code(zipped):
    assert not [
        n for n in zipped.namelist() if re.search("reference|teaching|solution|/answers/", n)
    ]
    texts = []
    for name in zipped.namelist():
        text = zipped.read(name).decode()
        texts += (
            [c.source for c in nbformat.reads(text, 4).cells] if name.endswith(".ipynb") else [text]
        )
    everything = "".join("".join(texts).split())
    assert "BEGINHIDDEN" not in everything and "importnbgrader" not in everything
    for lesson in COURSE.lessons():
        for master in lesson.master().cells:
            whole = cells.is_written(master) or cells.has_tag(master, cells.SOLUTION_ONLY)
            secret = "".join(
                (master.source if whole else "".join(lint.split(master.source)[1])).split()
            )
            assert len(secret) < 30 or secret not in everything, master.id


def test_a_release_that_is_not_the_masters_is_not_bundled(course):
    edit_master(course, lambda master: cell(master, "title").update(source="New"))
    with pytest.raises(CourseError, match="Run `epicourse build`"):
        bundle.write(course, course.root / "b.zip")


def test_check_tells_passes_from_failures_blanks_and_damage(home):
    notebook = answered(COURSE, "01", chi_square="def chi_square(o, e): return sum((o - e) / e)")
    blank = nbformat.read(COURSE.lesson("01").path("release"), 4)
    for name in ("grid_mle", "larger_q", "compare_models"):
        cell(notebook, name).source = cell(blank, name).source
    notebook.cells.remove(cell(notebook, "test_make_loglik"))
    notebook.metadata.kernelspec.name = "conda-base-py"
    nbformat.write(notebook, home / "my copy.ipynb")
    status, printed = start(home, "check", "my copy.ipynb")
    assert status == 1
    for words in [
        "passes  simulate_chain",
        "FAILS  chi_square",
        "the gaps are not squared",
        "not answered  grid_mle",
        "not answered  larger_q",
        "not answered  compare_models",
        "written  explain_misfit",
        "put back: test_make_loglik",
        "Marking adds hidden tests",
    ]:
        assert words in printed
    assert epicourse("check", home / "my copy.ipynb", cwd=home, status=1) in printed
    assert "is not a notebook" in start(home, "check", "README.txt")[1]


def test_check_runs_on_the_oldest_libraries(home, old_python, tmp_path):
    nbformat.write(answered(COURSE, "01"), home / "done.ipynb")
    done = subprocess.run(
        [old_python, "-P", "-m", "epicourse", "check", "done.ipynb"],
        cwd=home,
        env=bare(PYTHONPATH=str(shutil.copytree(home / "package", tmp_path / "package"))),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passes  simulate_chain" in done.stdout


@pytest.mark.parametrize(
    ("folder", "data", "expected"),
    [
        ("lessons", "AppData", "lessons/.venv"),
        ("OneDrive/" * 10, "AppData", "AppData/epicourse/"),
        ("OneDrive/" * 10, "AppData/" * 11, None),
    ],
)
def test_on_windows_the_environment_stays_within_260_characters(
    folder, data, expected, monkeypatch
):
    environment = runpy.run_path(str(editions.FILES / "start.py"))["environment"]
    environment.__globals__.update(WINDOWS=True, HERE=Path("/Users/sample", folder))
    monkeypatch.setenv("LOCALAPPDATA", f"/Users/sample/{data}")
    if expected is None:
        with pytest.raises(SystemExit, match="too long for Windows"):
            environment()
        return
    assert str(environment()).startswith(f"/Users/sample/{expected}")
    longest = max(
        len(str(file)) for file in importlib.metadata.files("jupyterlab") if file.parts[0] != ".."
    )
    assert len(f"{environment()}/Lib/site-packages/") + longest < 260


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The names in start.py, as if it lay in an empty folder."""
    names = runpy.run_path(str(editions.FILES / "start.py"))["main"].__globals__
    names["HERE"] = tmp_path / "lessons"
    (tmp_path / "lessons/package").mkdir(parents=True)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    return names


def test_an_environment_of_the_students_own_is_left_alone(script, tmp_path):
    (tmp_path / "lessons/.venv").mkdir()
    assert script["environment"]().is_relative_to(tmp_path / "data")
    (tmp_path / "lessons/.venv/installed.txt").touch()
    assert script["environment"]() == tmp_path / "lessons/.venv"


def test_a_file_that_would_be_taken_for_a_library_is_named(script, tmp_path):
    (tmp_path / "lessons/01").mkdir()
    (tmp_path / "lessons/01/lesson.ipynb").touch()
    (tmp_path / "lessons/01/numpy.py").touch()
    with pytest.raises(SystemExit, match=r"Rename .*01/numpy\.py"):
        script["main"]([])


@pytest.mark.parametrize(
    ("printed", "advice"),
    [
        ("WARNING: Retrying after connection broken by 'NewConnectionError", "your connection"),
        ("ERROR: [Errno 28] No space left on device", "disk is full"),
        ("ERROR: ResolutionImpossible", "The reason is above"),
    ],
)
def test_a_failed_installation_is_blamed_on_its_cause(script, printed, advice, capsys):
    with pytest.raises(SystemExit, match=advice):
        script["run_step"]([sys.executable, "-S", "-c", f"raise SystemExit({printed!r})"])
    assert printed in capsys.readouterr().out


@needs_browser
def test_in_a_browser(home, tmp_path, monkeypatch):
    for name, value in BORROWED.items():
        monkeypatch.setenv(name, value)
    with lab([sys.executable, "start.py"], home, tmp_path) as (page, _):

        def find(text):
            """Scroll down to the cell with this text: JupyterLab draws only those in view."""
            found = page.locator(".jp-Cell:visible", has_text=text).first
            for _ in range(200):
                if found.count():
                    break
                page.mouse.move(800, 500)
                page.mouse.wheel(0, 300)
                page.wait_for_timeout(150)
            return found

        def run_cell(text, typed=None):
            found = find(text)
            found.locator(".cm-content" if typed else ".jp-InputPrompt:visible").click()
            if typed:
                page.keyboard.press("Control+End")
                page.keyboard.press("Shift+Home")
                page.keyboard.type(typed)
            page.keyboard.press("Control+Enter")
            return found

        def wait_for_kernel(name):
            expect(page.locator(".jp-StatusBar-Widget")).to_contain_text(name)
            expect(page.locator(".jp-StatusBar-Widget")).to_contain_text("| Idle")

        expect(page.get_by_role("heading", name="Welcome to stochastic")).to_be_visible()
        wait_for_kernel("welcome.ipynb")
        run_cell("lesson.begin()")
        run_cell("def expected_cases")
        expect(run_cell("def test_expected_cases")).to_contain_text("is not answered yet")
        run_cell("def expected_cases", typed="return n * p")
        expect(run_cell("def test_expected_cases")).to_contain_text("Passed: expected_cases")

        find("Each is in its own folder").get_by_role("link", name="01-chain-binomial").click()
        wait_for_kernel("chain-binomial.ipynb")
        run_cell("chains as plots")
        explorer = run_cell("explore.measles()")
        picture = explorer.locator(".jp-OutputArea img")
        before = picture.get_attribute("src")
        assert picture.get_attribute("alt")
        explorer.locator(".noUi-handle").press("ArrowRight")
        expect(explorer.locator(".widget-readout")).to_have_text("0.51")
        expect(picture).not_to_have_attribute("src", before)

        expect(
            find("One generation is one binomial draw").locator("mjx-container").first
        ).to_be_visible()
        exercise = find("Exercise 1: the four chains").locator(".jp-RenderedMarkdown")
        expect(exercise.get_by_text("starts as 1-1 does")).to_be_hidden()
        exercise.get_by_text("Hint", exact=True).click()
        expect(exercise.get_by_text("starts as 1-1 does")).to_be_visible()
        answer = "q = 1 - p; return q * q, 2 * p * q * q, 2 * p * p * q, p * p"
        run_cell("def chain_probabilities_3", typed=answer)
        expect(run_cell("to check chain_probabilities_3")).to_contain_text(
            "Passed: chain_probabilities_3"
        )

        page.keyboard.press("Control+s")
        wait_for(lambda: answer in (home / "01-chain-binomial/chain-binomial.ipynb").read_text())
        page.get_by_role("tab", name="welcome.ipynb").click()
        report = run_cell("handin.self_check")
        expect(report).to_contain_text("passes  chain_probabilities_3")
        expect(report).to_contain_text("not answered  make_loglik")
