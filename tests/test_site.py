"""The website: what it keeps back, and how it reads in a browser with no network."""

import base64
import re
import shutil
import zlib

import nbformat
import pytest
from browsing import browser, expect, needs_browser
from bs4 import BeautifulSoup
from helpers import MINI, ROOT, cell, configure, edit_master, epicourse

from epicourse.errors import CourseError
from epicourse.handin.notebook import cells
from epicourse.teaching import site
from epicourse.teaching.building import build, lint
from epicourse.teaching.course import Course
from epicourse.teaching.editions import Edition
from epicourse.teaching.site import colab, formulas, spoilers
from epicourse.teaching.site.page import Page

COURSE = Course(ROOT)
REGION = re.compile(r"(### BEGIN (?:SOLUTION|HIDDEN TESTS)\n).*?( *)(### END)", re.DOTALL)
PROSE = """() => {
    const copy = document.querySelector("article").cloneNode(true);
    copy.querySelectorAll("pre, code, .math").forEach(part => part.remove());
    return copy.textContent;
}"""

SMALLEST_FIGURE = """Math.min(1, ...[...document.querySelectorAll(".drawn img")].map(
    image => image.clientWidth / image.getAttribute("width")))"""
SHRUNK_FORMULAS = """[...document.querySelectorAll("mjx-container > svg")].filter(
    svg => svg.getBoundingClientRect().width < 0.98 * svg.width.baseVal.value).length"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, warnings = tmp_path_factory.mktemp("site") / "my site", []
    site.write(COURSE, folder, warn=warnings.append, github="a/b")
    assert warnings == []
    return folder


def readable(folder):
    """All the text in a site, with what its notebooks carry unpacked, and no white space."""
    texts = []
    for path in folder.rglob("*"):
        if path.suffix == ".ipynb":
            for found in nbformat.read(path, 4).cells:
                packed = re.findall(r'"([\w+/=]{200,})"', found.source)
                texts += [zlib.decompress(base64.b64decode(p)).decode() for p in packed]
                texts += [found.source, str(found.get("outputs"))]
        elif path.is_file() and path.suffix != ".png" and "_static" not in path.parts:
            texts.append(path.read_text())
            if path.suffix == ".html":
                texts.append(BeautifulSoup(texts[-1], "html.parser").get_text())
    return squeezed("".join(texts).replace("\\n", ""))


def squeezed(text):
    return "".join(text.split())


def test_no_file_holds_a_solution_hidden_test_mark_scheme_or_answer(built):
    everything = readable(built)
    assert "defsimulate_chain(" in everything and "defseeded_globals(" in everything
    assert "Markscheme" not in everything and "BEGINHIDDEN" not in everything
    outcomes = [
        squeezed(text)
        for lesson in COURSE.lessons()
        for c in lesson.master().cells
        for text in re.findall(r"(?s)What happened</summary>(.*?)</details>", c.source)
        if not cells.has_tag(c, cells.OPTIONAL)
    ]
    assert outcomes and not [text for text in outcomes if text in everything]
    assert not re.search(r"epicourse/(reference|teaching|practice)", everything)
    for master in (c for lesson in COURSE.lessons() for c in lesson.master().cells):
        whole = cells.is_written(master) or cells.has_tag(master, cells.SOLUTION_ONLY)
        secret = squeezed(master.source if whole else "".join(lint.split(master.source)[1]))
        is_telling = len(secret) >= 30 or spoilers.is_question(master)
        assert not is_telling or secret not in everything, master.id


@pytest.mark.parametrize("lesson", COURSE.lessons(), ids=lambda lesson: lesson.assignment)
def test_the_page_and_download_would_be_the_same_with_other_secrets(lesson, tmp_path):
    """Sphinx is given only these, so its pages and its search index cannot hold one either."""
    master, solved = lesson.master(), nbformat.read(lesson.path("solutions"), 4)
    release = nbformat.read(lesson.path("release"), 4)
    public = {c.id for c in release.cells if not cells.has_tag(c, "raises-exception")}
    public |= {"letter", "first-look"}  # lesson 6 shows these of one town, as an example
    harmless = spoilers.harmless_figures(master)
    for original, executed in zip(master.cells, solved.cells):
        secret = "pass  # another secret"
        if spoilers.is_question(original):
            secret = f"{cells.name(original)} = 'another secret'"
        original.source = REGION.sub(rf"\1\2{secret}\n\2\3", original.source)
        if cells.is_written(original) or cells.has_tag(original, cells.SOLUTION_ONLY):
            original.source = "another secret"
        executed.source = "another secret"
        if executed.id not in public or cells.is_filled_in(original):
            for output in executed.get("outputs", ()):
                if executed.id in harmless and "image/png" in output.get("data", ()):
                    continue
                if "data" in output:
                    output.data = dict.fromkeys(output.data, "another secret")
                    output.metadata = {}
                else:
                    output.text = "another secret"
    (tmp_path / "source" / lesson.assignment).mkdir(parents=True)
    (tmp_path / "solutions" / lesson.assignment).mkdir(parents=True)
    other = Course(tmp_path).lesson(lesson.assignment)
    nbformat.write(master, other.path("source"))
    nbformat.write(solved, other.path("solutions"))
    ours, theirs = Page(lesson, practice=False), Page(other, practice=False)
    assert (ours.markdown, ours.figures) == (theirs.markdown, theirs.figures)
    assert Edition(standalone=True).notebook(lesson) == Edition(standalone=True).notebook(other)
    assert len(ours.figures) < len(Page(lesson, practice=True).figures)


def test_a_kept_figure_that_settles_a_choice_is_left_out_of_page_and_download():
    lesson = COURSE.lesson("03")
    kept, public = (Edition(public=flag).notebook(lesson) for flag in (False, True))
    assert cell(kept, "tosses").outputs and not cell(public, "tosses").outputs
    assert cell(public, "flows").outputs
    assert not [path for path in Page(lesson, practice=False).figures if "tosses" in path]
    below = Page(lesson, practice=True).markdown.partition("plots.coin_tosses(")[2]
    assert "<summary>The result</summary>" in below.partition("sd of the number")[0]


def test_a_result_is_kept_back_from_a_question_to_the_end_of_its_section():
    code, text = nbformat.v4.new_code_cell, nbformat.v4.new_markdown_cell
    answer = {"nbgrader": {"solution": True, "grade_id": "x"}}
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [
        code("def f(): return 1", metadata=answer),
        code("print(1)", id="free"),
        code("y = f()"),
        code("print(y)", id="second-hand"),
        code("x = 'b'", metadata=answer),
        text("### A smaller heading"),
        code("print(2)", id="experiment"),
        text("## Another section"),
        code("print(3)", id="later"),
        code("print(4)", id="cited", metadata={"tags": ["for-marker"]}),
    ]
    kinds = spoilers.classify(notebook)
    assert {name for name, kind in kinds.items() if kind.name == "PUBLIC"} == {"free", "later"}


def test_a_figure_is_shown_unless_it_settles_a_marked_question():
    code, text = nbformat.v4.new_code_cell, nbformat.v4.new_markdown_cell
    answer = {"nbgrader": {"solution": True, "grade_id": "x"}}
    test = {"nbgrader": {"grade": True, "grade_id": "test_x"}}
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [
        code("def f(): return 1", metadata=answer),
        code("plot(f())", id="by-model"),
        code("x = 0.13", metadata=answer),
        code("plot(f())", id="at-once"),
        text("### Exercise 2"),
        code("plot(f())", id="later"),
        code("plot(x)", id="of-the-number"),
        code("plot(f())", id="tagged", metadata={"tags": ["spoiler"]}),
        code("plot(f())", id="cited", metadata={"tags": ["for-marker"]}),
        text("### Exercise 3"),
        code("plot(f())", id="asked-about"),
        text("### Question 2"),
        code("y = 'b'", metadata=answer),
        code("checks.option(y, 'ab', 'y')", metadata=test),
        text("### The experiment"),
        code("plot(f())", id="experiment"),
        code("plot(f())", id="optional", metadata={"tags": ["optional"]}),
        text("## Another section"),
        code("plot(f())", id="next-section"),
    ]
    figures = {c.id for c in notebook.cells if c.source.startswith("plot")}
    harmless = {"by-model", "later", "optional", "next-section"}
    assert figures & spoilers.harmless_figures(notebook) == harmless
    shown = " ".join(Page(COURSE.lesson("02"), practice=False).figures)
    assert "four-paths" in shown and "limit" not in shown


def test_a_figure_of_one_ids_data_is_shown_as_an_example_if_its_author_says_so():
    page = Page(COURSE.lesson("06"), practice=False)
    shown = " ".join(page.figures)
    assert "/gaps-" in shown and "/figure-" not in shown
    below = page.markdown.partition("plots.gaps(people)")[2].partition("The waves are")[0]
    assert "This is an example." in below


@pytest.mark.parametrize(
    ("tex", "count"),
    [
        (r"P(K = k) = \left( \frac{a}{1 + a} \right)^k \approx e^{-k}", 3),
        (r"\sum_{k=0}^{n} \{x = k\} \left[ a = b \right)", 1),
        (r"x \in (0, 1] \text{ and so on for long}, y = -1", 2),
        (r"\begin{cases} a = 1 & b = 2 \\ c = 3 \end{cases} = d", 1),
    ],
)
def test_a_formula_is_cut_only_outside_its_brackets(tex, count):
    pieces = formulas.pieces(tex)
    assert "".join(pieces) == tex and len(pieces) == count


@pytest.mark.parametrize(
    ("given", "place"),
    [
        ("some-one/my.course", "some-one/my.course/blob/gh-pages"),
        ("git@github.com:a/b.git", "a/b/blob/gh-pages"),
        ("https://github.com/a/b/", "a/b/blob/gh-pages"),
        ("https://github.com/a/b/tree/main/my%20docs/", "a/b/blob/main/my%20docs"),
        ('a/b/tree/main/"><b>', "a/b/blob/main/%22%3E%3Cb%3E"),
    ],
)
def test_colab_is_given_the_sites_place_on_github(given, place):
    assert colab.address(given) == f"https://colab.research.google.com/github/{place}"


@pytest.mark.parametrize("given", ["", "b", "https://gitlab.com/a/b", "a.github.io/b", "a/b/c"])
def test_what_is_no_place_on_github_is_refused(given):
    with pytest.raises(CourseError, match="Give OWNER/REPO"):
        colab.address(given)


def test_each_colab_link_names_a_notebook_of_the_site(built):
    links = {
        tag["href"]
        for path in built.glob("*.html")
        for tag in BeautifulSoup(path.read_text(), "html.parser")("a", string="Open in Colab")
    }
    notebooks = {path.relative_to(built).as_posix() for path in built.rglob("*.ipynb")}
    assert links == {f"{colab.address('a/b')}/{path}" for path in notebooks}


def test_a_lesson_that_is_held_back_is_nowhere_on_the_site(course):
    shutil.copytree(course.root / "source" / MINI, course.root / "source/01-later")
    link = "# Tiny\n\nSee [the sequel](../01-later/mini.ipynb)."
    edit_master(course, lambda master: cell(master, "title").update(source=link))
    build.build(course, MINI, say=str)
    configure(course, 'held_back = ["01"]')
    printed = epicourse("site", "site", cwd=course.root)
    assert "Left out: 01-later" in printed and "WARNING" not in printed
    assert not list((course.root / "site").rglob("*01-later*"))
    page = (course.root / "site" / f"{MINI}.html").read_text()
    assert "See the sequel." in page and "Open in Colab" not in page
    assert "Left out: 01-later" in epicourse("bundle", cwd=course.root)


def test_a_plain_site_leaves_nothing_of_a_practice_one_and_loses_no_other_file(course):
    printing = "print('<script>alert(1)</script> ```')"
    edit_master(course, lambda master: cell(master, "sweep").update(source=printing))
    build.build(course, say=str)
    folder = course.root / "site"
    (folder / ".git").mkdir(parents=True)
    assert "gives away every answer" in epicourse("site", folder, "--practice", cwd=course.root)
    secrets = ["return2*x", "secret_input", "twohalvesmakeawhole", "double(5)is10"]
    assert all(secret in readable(folder) for secret in secrets)
    assert "<script>alert" not in (folder / f"{MINI}.html").read_text()
    (folder / "notes.txt").write_text("mine")
    (folder / "stale.html").write_text("return 2 * x")
    with (folder / ".epicourse-site").open("a") as listing:
        listing.write("\nstale.html\n../course/settings.toml")
    site.write(course, folder)
    assert not [secret for secret in secrets if secret in readable(folder)]
    assert "whole" not in (folder / "searchindex.js").read_text()
    assert (folder / "notes.txt").exists() and (course.state / "settings.toml").exists()
    for used in (course.root, course.state / "settings.toml"):
        with pytest.raises(CourseError, match="is in use"):
            site.write(course, used)


def test_every_link_leads_somewhere_and_every_figure_is_described(built):
    for path in built.glob("*.html"):
        page = BeautifulSoup(path.read_text(), "html.parser")
        for tag in page.select("[href], [src]"):
            target = (tag.get("href") or tag["src"]).partition("#")[0].partition("?")[0]
            is_way_out = tag.name == "a" and target.startswith(("http:", "https:"))
            assert is_way_out or target.startswith("data:") or (built / target).exists(), (
                path.name,
                target,
            )
        assert all(image["alt"] and "code above" not in image["alt"] for image in page("img"))


@needs_browser
def test_in_a_browser_from_files_at_phone_and_desktop_widths(built):
    with browser() as chromium:
        page, trouble = chromium.new_context(offline=True).new_page(), []
        page.on("pageerror", trouble.append)
        page.on("requestfailed", lambda request: trouble.append(request.url))
        for name in ["start", *(lesson.assignment for lesson in COURSE.lessons()), "index"]:
            page.goto((built / f"{name}.html").as_uri())
            page.evaluate("window.MathJax && MathJax.startup.promise.then(() => true)")
            page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            formulas = page.locator(".math").count()
            assert formulas == page.locator("mjx-container > svg").count() >= name[0].isdigit()
            assert page.locator("[data-mjx-error], [mathcolor=red]").count() == 0
            assert not re.findall(r".*\$.*\$.*|.*\*\*\w.*", page.evaluate(PROSE)), name
            for width in (1400, 360):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate("document.documentElement.scrollWidth") <= width, name
            assert page.evaluate(SMALLEST_FIGURE) >= 0.65, name
            assert page.evaluate(SHRUNK_FORMULAS) == 0, name
        assert trouble == []

        page.get_by_role("link", name="Start the first lesson").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the notebook").first.click()
        assert download.value.suggested_filename == "chain-binomial.ipynb"
        served = built / "notebooks/01-chain-binomial/chain-binomial.ipynb"
        assert download.value.path().read_bytes() == served.read_bytes()
        assert cell(nbformat.read(served, 4), "carried-package")
        page.locator(".mobile-header .nav-overlay-icon").click()
        page.locator("input.sidebar-search").fill("generating functions")
        page.keyboard.press("Enter")
        result = page.locator("ul.search li").first
        expect(result).to_contain_text("2. Events in continuous time")
        expect(result.locator("mjx-container").first).to_be_visible()
        assert "\\" not in page.locator("ul.search").inner_text()
        heading = result.locator("a").inner_text()
        result.locator("a").click()
        page.wait_for_url("**/02-continuous-sir.html#*")
        page.evaluate("MathJax.startup.promise.then(() => true)")
        expect(page.get_by_role("heading", name=heading)).to_be_in_viewport()
        page.goto(f"{(built / 'search.html').as_uri()}?q=<img src=x>zzz")
        expect(page.locator("#search-results")).to_contain_text("No section has “<img src=x>zzz”")
        assert trouble == []
