"""A marker in Chromium, with the page opened from disk and no network."""

import shutil

import pytest
from browsing import browser, expect, needs_browser
from helpers import MINI, epicourse, marks_of
from marking_class import graded, rows_of, with_scheme

from epicourse.teaching.course import Course
from epicourse.teaching.results import pages

pytestmark = needs_browser
HOSTILE = (
    "</script><script>document.title = 'taken'</script> <img src=x onerror=\"document.title = 1\">"
    r" [a](javascript:1) $\text{<b id=task>}$ and $x^2$"
)
REFUSING = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('refused') }})"


@pytest.fixture(scope="module")
def made(new_course):
    course = graded(with_scheme(new_course()), {s: f"={HOSTILE} {s}!" for s in ("S1", "S2", "S3")})
    return graded(
        course,
        {"S4": "The fourth."},
        worth_a_look={"halve": "It crashes."},
        suspicions=["The id is that of S1."],
        for_marker={"why": "Their $p$ is **0.41**."},
    )


@pytest.fixture
def course(made, tmp_path):
    return Course(shutil.copytree(made.root, tmp_path / "my course"))


@pytest.fixture(scope="module")
def chromium():
    with browser() as started:
        yield started


@pytest.fixture
def window(chromium):
    """A laptop's. Nothing may go wrong in its pages, and they may ask for nothing."""
    troubles = []
    with chromium.new_context(offline=True, viewport={"width": 1366, "height": 650}) as context:
        context.on("weberror", lambda error: troubles.append(error.error))
        context.on(
            "request", lambda request: request.url.endswith(".html") or troubles.append(request.url)
        )
        yield context
    assert troubles == []


def opened(window, course, *options):
    epicourse("sheets", "00", *options, cwd=course.root)
    page = window.new_page()
    page.goto((course.state / f"sheets/{MINI}-marker-1.html").as_uri())
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def saved(page, course):
    with page.expect_download() as download:
        press(page, "Control+s")
    path = course.root / download.value.suggested_filename
    download.value.save_as(path)
    return path


def marks_in(path):
    return [row["mark"] for row in rows_of(path)]


def test_from_the_keys_to_the_feedback(window, course):
    page = opened(window, course)
    page.get_by_placeholder("Your name").fill("Jo")
    press(page, "Enter", "Enter")
    expect(page.get_by_role("status")).to_contain_text("Give a mark")
    press(page, "1", "c")
    page.keyboard.type('=Say "why", and so on')
    press(page, "Enter", "a", "q", "Enter", "n", "Enter", "m", "7", "Enter")
    expect(page.get_by_role("status")).to_contain_text("from 0 to 2")
    press(page, "Backspace", "1", ",", "5", "Enter")
    expect(page.locator("#notes")).to_contain_text("The id is that of [a student].It crashes.")
    expect(page.get_by_role("button", name="Agree with 1")).to_be_visible()
    press(page, "4", "Enter", "z")
    expect(page.locator("#progress")).to_have_text("4 of 5 marked")
    press(page, "3", "Enter")

    path = saved(page, course)
    rows = rows_of(path)
    assert marks_in(path) == ["0.5", "2", "0", "1.5", "3"] and rows[0]["marker"] == "Jo"
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]
    assert "Taken in: 5." in epicourse("marks", path, cwd=course.root)
    by_score = {mark.exercises[1].score: mark for mark in marks_of(course).values()}
    assert by_score[2].exercises[1].comment == '=Say "why", and so on'
    assert by_score[0.5].exercises[1].comment == (
        '=Say "why", and so on\n\nWhat was missed:\n'
        "- a half is $x/2$, **and there are two**. (You had all but the part in bold.)\n"
        "- doubling undoes halving."
    )
    feedback = pages.feedback_page(course, by_score[0.5])
    assert "doubling undoes halving" in feedback and "Accept" not in feedback

    page.evaluate("localStorage.clear()")  # a moderator, elsewhere, sees the marker's ticks
    page = opened(window, course)
    assert [box.is_checked() for box in page.get_by_role("checkbox").all()] == [True, False, False]
    assert "Taken in: 0." in epicourse("marks", saved(page, course), cwd=course.root)


def test_a_students_text_stays_text_beside_their_right_figures(window, course):
    page, seen = opened(window, course), ""
    for _ in range(4):
        seen += page.locator("main").inner_text()
        assert not page.locator("#answer").locator("script, img, a, b").count()
        press(page, "ArrowRight")
    assert seen.count("</script><script>") == 3 and seen.count("is 0.41.") == 1
    assert page.title() == f"{MINI}-marker-1"


@pytest.mark.long
def test_work_outlasts_closing_a_second_tab_and_a_new_sheet(window, course):
    page, other = opened(window, course), opened(window, course)
    press(page, "1", "Enter", "c", "H", "m")
    expect(other.locator("#progress")).to_have_text("1 of 5 marked")
    press(other, "ArrowRight", "ArrowRight", "a", "ArrowRight", "3")
    expect(page.locator("#progress")).to_have_text("3 of 5 marked")
    press(page, "m")
    page.close()
    other.close()

    page = opened(window, course, "--markers=2")  # which gives two of those to the other marker
    press(page, "ArrowRight")
    expect(page.locator("#comment")).to_have_value("Hmm")
    assert sorted(marks_in(saved(page, course))) == ["", "0.5", "1", "2"]

    graded(course, dict.fromkeys(["S1", "S2", "S3", "S4"], "A new attempt."))
    page = opened(window, course)
    press(page, "ArrowLeft")
    expect(page.locator("#progress")).to_have_text("0 of 4 marked")
    expect(page.locator("#notes")).to_contain_text("You gave 0.5 of 2 to another version")


@pytest.mark.long
def test_where_storage_is_refused_it_says_so_and_a_saved_file_carries_on(window, course):
    window.add_init_script(REFUSING)
    page = opened(window, course)
    expect(page.get_by_role("alert")).to_contain_text("will not keep your work")
    press(page, "3", "c", "-", ",", "Enter", "a")
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    asked.value.dismiss()
    path = saved(page, course)
    first = path.read_text()

    page = opened(window, course)
    page.locator("#file").set_input_files(path)
    expect(page.locator("#progress")).to_have_text("2 of 5 marked")
    assert saved(page, course).read_text() == first


def test_a_scheme_in_plain_prose_takes_typed_marks(window, course):
    page = opened(window, with_scheme(course, "Halves.\n\n**Mark scheme.** Be generous."))
    expect(page.get_by_text("Be generous.")).to_be_visible()
    press(page, "1", ".", "5", "Enter", "a", "Enter", "0")
    assert marks_in(saved(page, course)) == ["1.5", "2", "0", "", ""]


@pytest.mark.long
def test_a_class_of_150_is_marked_with_two_keys_each_and_no_scrolling(window, new_course):
    whys = {f"S{k}": "Two halves, $x/2$ each, make a whole. " * (1 + k // 4) for k in range(150)}
    course = graded(with_scheme(new_course()), whys)
    page = opened(window, course)
    overflows = (
        "[...document.querySelectorAll('html, section')].some(e => e.scrollHeight > e.clientHeight)"
    )
    for _ in whys:
        assert not page.evaluate(overflows)
        press(page, "3", "Enter")
    epicourse("marks", saved(page, course), cwd=course.root)
    assert [(mark.status, mark.score) for mark in marks_of(course).values()] == [
        ("graded", 5)
    ] * 150
