"""The package as it is installed: its lists of dependencies, the wheel and a git URL."""

import ast
import functools
import importlib.metadata
import os
import re
import shutil
import site
import subprocess
import sys
import tomllib

import pytest
import yaml
from helpers import ROOT, STARTUP, needs
from old_libraries import PINS
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from epicourse.teaching import student_half
from epicourse.teaching.editions import student_package

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_environment_yml_lists_what_pyproject_does():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda = {item.replace("python-tzdata", "tzdata").replace("_", "-") for item in listed[1:-2]}
    assert conda | set(listed[-1]["pip"][:-1]) == {*PROJECT["dependencies"], "notebook"}
    assert listed[0].startswith("python" + PROJECT["requires-python"])


def pins(path):
    """Each library's version: the first, where there are several."""
    found = re.findall(r"^([\w.-]+)==([^\s;]+)", path.read_text(), re.MULTILINE)
    return {canonicalize_name(name): version for name, version in reversed(found)}


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    pinned = pins(ROOT / "constraints.txt")
    extras = [item for extra in PROJECT["optional-dependencies"].values() for item in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pinned[canonicalize_name(requirement.name)] in requirement.specifier


def undeclared(sources, requirements):
    """The libraries that this code imports, anywhere in it, which no requirement provides."""
    modules = set()
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.add(node.module)
    declared = {canonicalize_name(Requirement(item).name) for item in requirements}
    libraries = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names
    return {
        name
        for name in libraries - {"epicourse"}
        if declared.isdisjoint(map(canonicalize_name, providers().get(name, ())))
    }


providers = functools.cache(importlib.metadata.packages_distributions)


def code(*patterns):
    return [path.read_text() for pattern in patterns for path in ROOT.glob(pattern)]


def test_every_library_that_is_imported_is_declared():
    extras, needed = PROJECT["optional-dependencies"], PROJECT["dependencies"]
    assert undeclared(["def f():\n import zmq.auth, os\n from yaml import load"], ["PyYAML"]) == {
        "zmq"
    }
    assert not undeclared(code("epicourse/**/*.py"), needed + extras["dask"])
    ours = {path.stem for path in ROOT.glob("tests/*.py")} | {"benchmarks"}
    assert undeclared(code("tests/*.py"), needed + extras["dask"] + extras["dev"]) <= ours
    students = [path.read_text() for path in student_half.files().values()]
    assert not undeclared(students, student_package.requirements())


def test_the_students_bounds_are_the_versions_that_are_tested():
    oldest, newest = pins(PINS), pins(ROOT / "constraints.txt")
    for requirement in map(Requirement, student_package.requirements()):
        if requirement.marker.evaluate():
            name = requirement.name
            floor, ceiling = student_package.TESTED[name]
            assert newest[name].startswith(f"{ceiling}."), name
            assert newest[name] in requirement.specifier and "999" not in requirement.specifier
            if name != "jupyterlab":  # which Colab does not have
                assert (
                    oldest[name].startswith(f"{floor}.") and oldest[name] in requirement.specifier
                )


def call(*command, cwd):
    env = os.environ | {"PYTHONPATH": STARTUP}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(requirement, folder):
    """A new environment with only this in it. It borrows our libraries, but not our checkout."""
    call(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    python = folder / "venv/bin/python"
    call(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        requirement,
        cwd=folder,
    )
    (libraries,) = folder.glob("venv/lib/*/site-packages")
    (libraries / "borrowed.pth").write_text(site.getsitepackages()[0])
    assert call(python, "-c", "import epicourse; print(epicourse.__file__)", cwd=folder).startswith(
        str(folder)
    )
    return folder / "venv/bin/epicourse"


@pytest.fixture
def copy_of_checkout(tmp_path):
    litter = shutil.ignore_patterns(
        ".*", "__pycache__", "demo", "my-lessons", "dist", "course", "venv*"
    )
    return shutil.copytree(ROOT, tmp_path / "checkout", ignore=litter)


def test_from_a_wheel_the_demo_runs_and_the_packaged_masters_stay_hidden(
    copy_of_checkout, tmp_path
):
    build = ["build", "--wheel", "--installer", "uv", "--outdir", tmp_path]
    call(sys.executable, "-m", *build, cwd=copy_of_checkout)
    shutil.rmtree(copy_of_checkout)
    epicourse = install(next(tmp_path.glob("*.whl")), tmp_path)
    printed = call(epicourse, "demo", "scratch", "--assignment", "01", cwd=tmp_path)
    marks = dict(re.findall(r"^demo-(\S+) +([\d.]+/90|-)", printed, re.MULTILINE))
    for student in ("late", "nearly", "struggling"):
        assert 0 < float(marks.pop(student).removesuffix("/90")) < 90
    assert marks == {
        **dict.fromkeys(["model", "other-ways", "messy"], "90/90"),
        **{"mistaken": "84.25/90", "blank": "0/90", "truncated": "-", "absent": "-"},
    }
    assert "the two models are swapped" in printed
    assert (tmp_path / "scratch/course/report.html").exists()

    master = next(
        tmp_path.glob("venv/lib/*/site-packages/epicourse/teaching/material/source/01*/*")
    )
    handin = tmp_path / "scratch/course/submitted/demo-model/01-chain-binomial/chain-binomial.ipynb"
    peek = f"open({str(master)!r}); q = 1 - p"
    handin.write_text(handin.read_text().replace("q = 1 - p\\n", peek + "\\n", 1))
    assert re.search(r"demo-model +82/90", call(epicourse, "grade", cwd=tmp_path / "scratch"))


@needs("git")
def test_from_a_git_url_init_makes_a_built_course(copy_of_checkout, tmp_path):
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "-m", "All"]):
        call(*git, *command, cwd=copy_of_checkout)
    epicourse = install(f"git+{copy_of_checkout.as_uri()}", tmp_path)
    shutil.rmtree(copy_of_checkout)
    call(epicourse, "init", "term", cwd=tmp_path)
    for release in (ROOT / "release").glob("*/*.ipynb"):
        assert (tmp_path / "term" / release.relative_to(ROOT)).read_bytes() == release.read_bytes()
    for part in ("tests/answers", "docs/lessons"):
        assert sorted(os.listdir(tmp_path / "term" / part)) == sorted(os.listdir(ROOT / part))
    call(epicourse, "new", "20-mine", cwd=tmp_path / "term")
