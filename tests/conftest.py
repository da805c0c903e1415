"""The process that hands out tests loads this too, so the libraries are imported only on use."""

import gc
import os
import shutil
from pathlib import Path

import pytest

#: The files that take longest, in that order, so that no worker starts one as the others finish.
SLOW = """
    test_editions test_student test_site test_packaging test_lessons test_upgrade test_classroom
    test_formgrader test_nbgrader test_cluster test_handins test_term test_execute test_forking
    test_grade test_isolation test_audit
""".split()  # noqa: SIM905

_PATHS = os.environ.get("PYTHONPATH"), str(Path(__file__).with_name("startup"))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, _PATHS))
os.environ["PIP_COMPILE"] = "0"  # most of what the tests install is never imported
os.environ["UV_SYSTEM_CERTS"] = "1"  # as pip does


def pytest_collection():
    import hypothesis
    import matplotlib
    import nbval.kernel

    matplotlib.use("agg")
    nbval.kernel.pformat = repr  # with which it lays out every message, for a log that is off
    quick = {"derandomize": True, "max_examples": 40, "deadline": None, "database": None}
    hypothesis.settings.register_profile("quick", **quick)
    hypothesis.settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    def place(item):
        return SLOW.index(item.path.stem) if item.path.stem in SLOW else len(SLOW)

    items.sort(key=lambda item: (place(item), item.path.suffix != ".ipynb"))
    for item in items:
        if item.path.stem in SLOW:
            item.add_marker("slow")
    gc.freeze()  # the collector need not go through the libraries again


@pytest.fixture(scope="session")
def new_course(tmp_path_factory):
    """Makes copies of a built course with one tiny lesson, under a path with a space in it."""
    from helpers import MINI, ROOT

    from epicourse.teaching.building import build
    from epicourse.teaching.course import Course

    built = tmp_path_factory.mktemp("built")
    shutil.copytree(ROOT / "epicourse/teaching/folders/new_course", built / "course")
    (built / "source" / MINI).mkdir(parents=True)
    shutil.copy(ROOT / "tests/mini.ipynb", built / "source" / MINI)
    build.build(Course(built), say=str)
    return lambda: Course(shutil.copytree(built, tmp_path_factory.mktemp("c") / "my course"))


@pytest.fixture
def course(new_course):
    return new_course()
