"""`init` and `upgrade`, with a tiny package of lessons in place of the real one."""

import errno
import re
import shutil
import zipfile

import pytest
from helpers import MINI, ROOT, cell, edit_master, epicourse

from epicourse.teaching.building import build
from epicourse.teaching.course import Course, Lesson, write_files
from epicourse.teaching.folders import start, upgrade


def add_lesson(course, name):
    for folder in ("source", "solutions"):
        path = Lesson(course.root, name).path(folder)
        write_files(path.parent, {path.name: course.lesson(MINI).path(folder).read_bytes()})


def names(course):
    return [lesson.assignment for lesson in course.lessons()]


@pytest.fixture
def package(new_course, monkeypatch):
    package = new_course()
    add_lesson(package, "01-second")
    write_files(package.root, {"docs/lessons/00-mini.md": b"A guide.", "docs/a.md": b"A page."})
    for module in (start, upgrade):
        monkeypatch.setattr(module, "material", lambda: package)
    return package


@pytest.fixture
def course(package, tmp_path):
    """Made without the second lesson, in a folder that a Mac has looked into."""
    (tmp_path / ".DS_Store").touch()
    return start.init(tmp_path, str, MINI)


def test_a_new_lesson_is_added_once_under_a_free_number_and_is_kept_up_to_date(package, course):
    add_lesson(package, "02-third")
    write_files(package.root, {"tests/answers/02-third/double.py": b""})
    add_lesson(course, "02-mine")
    assert not upgrade.plan(course, with_new=False).added
    said = epicourse("upgrade", "--yes", cwd=course.root)
    assert "is added as 03-third" in said and "`--add 01` would add it" in said
    assert names(course) == [MINI, "02-mine", "03-third"] and not build.stale(course, "03")
    assert not upgrade.plan(course).has_work

    write_files(package.root, {"tests/answers/02-third/double.py": b"# better"})
    upgrade.apply(upgrade.plan(course), str)
    assert (course.lesson("03").bank / "double.py").read_text() == "# better"
    shutil.rmtree(course.root / "source/03-third")
    assert not upgrade.plan(course).has_work
    epicourse("upgrade", "--yes", "--add", "01", cwd=course.root)
    assert names(course) == [MINI, "01-second", "02-mine"]


def test_the_guides_come_and_are_renewed_unless_edited(package, course):
    assert (course.root / "docs/lessons/00-mini.md").read_text() == "A guide."
    (course.root / "docs/a.md").write_text("Mine.")
    write_files(package.root, {"docs/lessons/00-mini.md": b"Better.", "docs/a.md": b"Better."})
    assert "you have edited it: docs/a.md" in epicourse("upgrade", "--yes", cwd=course.root)
    assert (course.root / "docs/lessons/00-mini.md").read_text() == "Better."
    assert (course.root / "docs/a.md").read_text() == "Mine."


def test_the_manual_links_only_to_what_a_course_folder_has():
    has = [ROOT / part for part in ("docs", "source", "release", "solutions", "tests/answers")]
    for page in set(ROOT.glob("docs/**/*.md")) - {ROOT / "docs/code.md"}:  # for contributors
        for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text()):
            assert any(map((page.parent / link).resolve().is_relative_to, has)), (page, link)


@pytest.mark.parametrize("goes_back", [False, True])
def test_an_upgrade_that_is_cut_short_holds_everything_up(package, course, monkeypatch, goes_back):
    monkeypatch.setattr(start, "launch_lab", lambda *_: pytest.fail("JupyterLab was opened"))
    before = course.lesson(MINI).path("source").read_bytes()
    for folder in ("source", "solutions"):
        path = package.lesson(MINI).path(folder)
        path.write_text(path.read_text().replace("Double a number", "Double it"))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(build, "build", lambda *_, **__: 1 / 0)
        upgrade.apply(upgrade.plan(course), str)
    (backup,) = course.state.glob("backups/before-upgrade-*")
    for command in (["bundle"], ["site", "site"], ["learn"], ["export"], ["report"], ["feedback"]):
        assert backup.name in epicourse(*command, cwd=course.root, status=1), command
    if goes_back:
        with zipfile.ZipFile(backup) as archive:
            archive.extractall(course.root)
        assert course.lesson(MINI).path("source").read_bytes() == before
    else:
        assert backup.name in epicourse("upgrade", "--yes", cwd=course.root)
        assert list(course.state.glob("backups/before-upgrade-*")) == [backup]
    epicourse("bundle", cwd=course.root)


def test_plain_bundle_leaves_out_a_lesson_that_is_held_back(package):
    build.build(package, "01", say=str)
    edit_master(package, lambda master: cell(master, "title").update(source="Unbuilt"), "01")
    (package.state / "settings.toml").write_text('held_back = ["01"]')
    assert "01-second" in epicourse("bundle", cwd=package.root)
    with zipfile.ZipFile(package.root / "epicourse-lessons.zip") as archive:
        listed = " ".join(archive.namelist())
    assert MINI in listed and "01-second" not in listed
    (package.state / "settings.toml").write_text('held_back = ["00", "01"]')
    assert "held back" in epicourse("bundle", cwd=package.root, status=1)
    epicourse("bundle", "00", cwd=package.root)


def test_a_full_disk_is_one_sentence(package, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fail)
    (said,) = epicourse("build", "00", cwd=package.root, status=1).splitlines()
    assert said.startswith("00-mini could not be saved (No space left on device)")


def test_init_refuses_a_folder_with_hidden_work_in_it(tmp_path):
    (tmp_path / ".git").mkdir()
    assert "in use" in epicourse("init", tmp_path, cwd=tmp_path, status=1)
    assert not Course(tmp_path).state.exists()
