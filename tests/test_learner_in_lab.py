"""A learner leaves the main path, in a real JupyterLab: one server and one browser for it all."""

import re

import nbformat
import pytest
from browsing import expect, lab, needs_browser
from helpers import BIN, MINI, wait_for
from learning import practice_notebook

pytestmark = [pytest.mark.long, needs_browser]
RIGHT = "def double(x):\n    return 2 * x"
#: Leaves a file behind, so that the test knows when the loop has begun.
ENDLESS = (
    "def double(x):\n    open('begun', 'w').close()\n    while x > 0:\n        y = x\n    return y"
)


class Learner:
    """Types into a notebook's cells, which it knows by their ids, and uses the menus."""

    def __init__(self, page, folder, notebook):
        self.page, self.folder = page, folder
        self.ids = [cell.id for cell in notebook.cells]

    def cell(self, cell_id):
        return self.page.locator(".jp-Notebook:visible .jp-Cell").nth(self.ids.index(cell_id))

    def output(self, cell_id):
        return self.cell(cell_id).locator(".jp-OutputArea")

    def type(self, cell_id, text):
        self.cell(cell_id).locator(".cm-content").click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.insert_text(text)

    def run(self, cell_id, text=None, wait=True):
        if text is not None:
            self.type(cell_id, text)
        prompt = self.cell(cell_id).locator(".jp-InputPrompt:visible")
        prompt.click()
        before = prompt.inner_text().strip() or "[ ]:"
        self.page.keyboard.press("Control+Enter")
        if wait:
            expect(prompt).not_to_have_text(re.compile(f"{re.escape(before)}|\\[[ *]\\]"))
        return self.output(cell_id)

    def choose(self, menu, item):
        self.page.get_by_role("menuitem", name=menu, exact=True).click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text(item, exact=True).click()

    def stop_the_loop(self):
        wait_for((self.folder / "begun").exists)
        self.page.locator("[data-command='notebook:interrupt-kernel']:visible").click()
        (self.folder / "begun").unlink()

    def wait_until_idle(self):
        expect(self.page.locator(".jp-StatusBar-Widget")).to_contain_text("| Idle")


@pytest.fixture(scope="module")
def learner(new_course, tmp_path_factory):
    course, scratch = new_course(), tmp_path_factory.mktemp("lab")
    notebook = practice_notebook(course, seconds=60)
    folder = course.root / "my-lessons" / MINI
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / "mini.ipynb")
    first_page = f"lab/tree/{MINI}/mini.ipynb"
    with lab([BIN / "epicourse", "learn"], course.root, scratch, first_page) as (page, _):
        page.set_viewport_size({"width": 1100, "height": 4000})  # so that every cell is drawn
        found = Learner(page, folder, notebook)
        found.wait_until_idle()
        found.choose("Run", "Run All Cells")
        expect(found.output("practice-score")).to_contain_text("0 of 13 points")
        yield found


def test_stop_during_the_check_of_an_endless_loop(learner):
    learner.run("double", ENDLESS)
    check = learner.run("test_double", wait=False)
    learner.stop_the_loop()
    expect(check).to_contain_text("Stopped in the loop at line 3 of double")
    assert len(check.inner_text().strip().splitlines()) == 1
    expect(learner.run("sweep")).to_contain_text("double, which you stopped at line 3")
    expect(learner.run("table")).to_contain_text("double, which you stopped at line 3")
    expect(learner.run("practice-score")).to_contain_text("you stopped it")


def test_a_slider_whose_function_fails_or_never_ends(learner):
    endless = ENDLESS.replace("x > 0", "x == 3").replace("return y", "return 1 / (x - 2)")
    learner.run("double", endless)
    slider = learner.run("slider")
    expect(slider.locator("img")).to_be_visible()
    slider.locator(".noUi-handle").press("ArrowRight")
    expect(slider).to_contain_text("ZeroDivisionError")
    expect(slider).to_contain_text("line 5 of double")
    expect(slider.locator("img")).to_have_count(0)
    (learner.folder / "begun").unlink()
    slider.locator(".noUi-handle").press("ArrowRight")
    learner.stop_the_loop()
    expect(slider).to_contain_text("Stopped in the loop at line 3 of double")
    slider.locator(".noUi-handle").press("ArrowRight")
    expect(slider.locator("img")).to_be_visible()


def test_run_all_goes_past_a_syntax_error_and_a_typo_and_so_does_the_solution(learner):
    learner.type("double", "def double(x)\n    return 2 * x")
    learner.type("draw", "def draw(values):\n    print(valeus)\n\n\ndraw([1])")
    learner.choose("Run", "Run All Cells")
    score = learner.output("practice-score")
    expect(score).to_contain_text("its cell has an error: SyntaxError at line 1")
    expect(learner.output("test_double")).to_contain_text("The cell that makes double has an error")
    expect(learner.output("draw")).to_contain_text("at line 2 of draw")
    learner.type("test_double", "practice.check('double', use_solution=True)")
    learner.choose("Run", "Run All Cells")
    expect(score).to_contain_text("solution taken")
    expect(learner.output("table")).to_contain_text("the last is 4")
    learner.type("test_double", "practice.check('double', use_solution=False)")


def test_a_syntax_error_is_forgotten_with_the_line_that_had_it(learner):
    learner.run("double", RIGHT)
    learner.run("constant", "def double(x)")
    expect(learner.run("test_double")).to_contain_text("has an error")
    learner.run("constant", "FACTOR = 2")
    expect(learner.run("test_double")).to_contain_text("Right: 3 of 3")


def test_solutions_earn_nothing_and_a_mended_helper_does(learner):
    learner.run("double", "def double(x):\n    return twice(x)")
    learner.run("constant", "def twice(x):\n    return x")
    learner.run("test_pick", "practice.check('pick', use_solution=True)")
    learner.run("carried-practice")
    expect(learner.run("practice-score")).to_contain_text("0 of 13 points")
    expect(learner.run("test_pick", "practice.check('pick')")).to_contain_text("not answered yet")
    learner.run("constant", "def twice(x):\n    return 2 * x")
    expect(learner.run("practice-score")).to_contain_text("3 of 13 points")


def test_a_new_kernel_says_what_to_do_and_that_works(learner):
    learner.type("double", RIGHT)
    learner.choose("Kernel", "Restart Kernel and Clear Outputs of All Cells…")
    learner.page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(learner.output("practice-score")).to_have_text("")
    learner.wait_until_idle()
    for cell_id in ("table", "test_halve", "practice-score"):
        expect(learner.run(cell_id)).to_contain_text("Run > Run All Above Selected Cell")
    learner.choose("Run", "Run All Above Selected Cell")
    expect(learner.run("practice-score")).to_contain_text("3 of 13 points")
