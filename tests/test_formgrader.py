"""An instructor in a real browser."""

from browsing import expect, lab, needs_browser
from helpers import (
    BIN,
    MINI,
    answered,
    epicourse,
    hand_in,
    marks_of,
    read_csv,
    wait_for,
)


@needs_browser
def test_autograde_and_mark_in_formgrader_then_export(course, tmp_path):
    why = "Two halves. <script>document.title = 'taken over'</script>"
    hand_in(course, "00123", answered(course, why=why, halve="def halve(x): exit()"), "mine.ipynb")
    with lab([BIN / "epicourse", "lab"], course.root, tmp_path) as (page, address):
        page.get_by_role("menuitem", name="Nbgrader").click()
        page.get_by_role("menuitem", name="Formgrader").click()
        expect(page.frame_locator("iframe").get_by_role("link", name=MINI)).to_be_visible()

        page.goto(f"{address}/formgrader/manage_submissions/{MINI}")
        page.locator("td.autograde a").click()
        expect(page.get_by_text("Successfully autograded")).to_be_visible()

        page.goto(f"{address}/formgrader/gradebook/{MINI}/mini")
        page.goto(address + page.get_by_role("link", name="Submission #1").get_attribute("href"))
        expect(page.get_by_text("double(5) is 10")).to_be_visible()
        expect(page.get_by_text(why)).to_be_visible()
        expect(page.locator("#test_double")).to_have_attribute("placeholder", "3")
        page.locator("#why").fill("1.5")
        page.locator("#why-comment").fill("Which halves?")
        page.locator("#why-comment").blur()
        wait_for(lambda: marks_of(course)["00123"].exercises[1].comment == "Which halves?")
        wait_for(lambda: marks_of(course)["00123"].status == "graded")
        assert page.title() != "taken over"

    epicourse("export", cwd=course.root)
    (row,) = read_csv(course.state / "marks.csv")
    assert (row["student_id"], row["score"], row["status"]) == ("00123", "4.5", "graded")
    assert list(course.root.rglob("gradebook.db")) == [course.state / "gradebook.db"]
