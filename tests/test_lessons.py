"""The promises that every lesson keeps. nbval and the audit do the rest."""

import ast
import re
from collections import Counter
from contextlib import closing

import nbformat
import pytest
from helpers import ROOT, old_course

from epicourse.handin.notebook import cells
from epicourse.handin.notebook.dependencies import needed
from epicourse.handin.notebook.variables import names
from epicourse.handin.running.kernel import Kernel
from epicourse.teaching import student_half
from epicourse.teaching.building import lint, schemes
from epicourse.teaching.course import Course
from epicourse.teaching.results import prose

LESSONS = Course(ROOT).lessons()
each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.assignment)
INVESTIGATION = "06-outbreak-investigation"  # its answers are values, and it ends in a long brief
DRAWING = "get_ipython().display_formatter.formatters['image/png'].enabled = {}"
#: Instructors reuse tests and marks across years, so these never change.
SIGNATURES = {
    "01-chain-binomial": """
        chain_probabilities_3(p)  make_loglik(counts, chain_probabilities)  grid_mle(loglik, grid)
        chain_probabilities_4(p, model)  sample_households(probabilities, households, rng)
        simulate_chain(q, s0, i0, model, rng)  chi_square(observed, expected)
        chain_probability(chain, s0, p, model)""",
    "02-continuous-sir": """
        simulate_sir(beta, gamma, s0, i0, rng)  reed_frost(w, x0, y0, rng)  final_size(path)
        reed_frost_loglik(w_logit, x, y)  wald_interval(x, y, level)""",
    "03-persistence": """
        new_infections(s, prevalence, R0, gamma, rng)  sirs_step(s, i, r, R0, gamma, delta, rng)
        simulate_sirs(s0, i0, R0, gamma, delta, days, replicates, rng)
        extinction_threshold(population)  extinction_probability(runs, day)""",
    "04-maximum-likelihood": """
        simulate_outbreak(p, s0, i0, steps, rng)  likelihood(p, s, i)  negative_loglik(p, s, i)
        mle(s, i)  sampling_distribution(p, s0, replicates, rng)""",
    "05-hierarchical-mcmc": """
        chain_gibbs(n1, n11, n3, draws, a, b, rng)  predictive_counts(q_draws, households, rng)
        update_q(alpha, beta, n1, n11, z, rng)  update_z(q, rng)
        log_hyper_conditional(alpha, beta, q)  update_hyper(alpha, beta, q, step, rng)
        chain_hierarchical(n1, n11, n3, draws, rng)
        predictive_counts_hierarchical(alphas, betas, households, rng)""",
}


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    return old_course(tmp_path_factory.mktemp("old"))


def release(lesson):
    return nbformat.read(lesson.path("release"), 4).cells


@pytest.mark.parametrize("assignment", SIGNATURES)
def test_the_fixed_names(assignment):
    answers = Course(ROOT).lesson(assignment).model_answers()
    for signature in re.findall(r"\w+\(.*?\)", SIGNATURES[assignment]):
        assert answers[signature.partition("(")[0]].startswith(f"def {signature}:")


@each_lesson
def test_its_shape(lesson):
    found = release(lesson)
    written = [cell for cell in lesson.master().cells if cells.is_written(cell)]
    assert sum(map(cells.points, found)) == 100
    by_hand = 30 if lesson.assignment == INVESTIGATION else 15
    assert len(written) <= 3 and sum(map(cells.points, written)) <= by_hand
    assert all("**Mark scheme" in cell.source for cell in written)
    for k, cell in enumerate(found):
        if cells.is_answer(cell) and cell.cell_type == "code":
            assert names(cell.source).defines == {cells.name(cell)}
            assert "<details>" in found[k - 1].source or not cell.source.startswith("def ")
    assert any("explore." in cell.source for cell in found if cell.cell_type == "code")
    assert any(cell.get("outputs") for cell in found), "no figure for readers without a kernel"
    assert any(cells.has_tag(cell, cells.FOR_MARKER) for cell in found)
    assert (ROOT / "docs/lessons" / f"{lesson.assignment}.md").exists()


@pytest.mark.parametrize("assignment", SIGNATURES)
def test_exercises_keep_the_points_of_the_first_release(assignment, first_release):
    def points(found):
        total = Counter()
        for cell in found:
            total[cells.exercise_of(cells.name(cell))] += cells.points(cell)
        return +total

    now, then = Course(ROOT).lesson(assignment), first_release.lesson(assignment)
    assert points(release(now)) == points(release(then))


@each_lesson
def test_a_student_alone_is_given_tasks_sittings_and_more_to_do(lesson):
    found = lesson.master().cells
    text = "\n".join(cell.source for cell in found if cell.cell_type == "markdown")
    for words in ["End of the first sitting", "Coming from R", "## Going further", ">Answer<"]:
        assert words in text
    assert text.index("Coming from R") < text.index("### Exercise 1")
    for k, cell in enumerate(found):
        if cells.is_answer(cell) and cells.name(cell) != "student_id":
            heading, task = prose.heading_and_task(found, k)
            assert re.match(r"(Exercise|Question|Written answer) \d", heading) and task, cell.id
            if cell.source.startswith("def "):
                assert f"`{cells.name(cell)}" in task, cell.id
                assert all(map(schemes.is_scheme, cells.tests_of(cells.name(cell), found)))
    optional = [c for c in found if cells.has_tag(c, cells.OPTIONAL) and cells.is_filled_in(c)]
    assert len(optional) >= 2 and any("plt." in cell.source for cell in optional)


@each_lesson
def test_every_figure_has_a_text_alternative(lesson):
    for cell in nbformat.read(lesson.path("solutions"), 4).cells:
        for output in (o for o in cell.get("outputs", ()) if "image/png" in o.get("data", ())):
            assert 20 < len(output.metadata.get("image/png", {}).get("alt", "")) < 500, cell.id


@each_lesson
def test_the_master_has_no_output_and_the_solutions_are_small_and_quiet(lesson):
    assert not any(cell.get("outputs") for cell in lesson.master().cells)
    assert lesson.path("solutions").stat().st_size < 2_000_000
    outputs = [
        o for c in nbformat.read(lesson.path("solutions"), 4).cells for o in c.get("outputs", ())
    ]
    assert not [o for o in outputs if o.get("name") == "stderr"]
    assert not [
        o
        for o in outputs
        if re.search("<(Axes|matplotlib)", o.get("data", {}).get("text/plain", ""))
    ]


@each_lesson
def test_run_untouched_it_fails_only_with_not_answered_yet(lesson, tmp_path):
    found = release(lesson)
    with closing(Kernel(tmp_path)) as kernel:
        for k, cell in enumerate(found):
            if cell.cell_type == "code":
                # A figure that rests on no answer is the one that nbval draws.
                kernel.run(DRAWING.format(cells.has_tag(cell, "raises-exception")), 120)
                result = kernel.run(cell.source, 120)
                errors = [o for o in result.outputs if o.output_type == "error"]
                assert result.status == ("error" if errors else "ok"), cell.id
                assert errors or not cells.is_test(cell), f"{cell.id} passes with no answer"
                for error in errors:
                    assert re.fullmatch(r"\w+ is not answered yet\.", "\n".join(error.traceback)), (
                        cell.id
                    )
                    assert any(cells.is_filled_in(found[j]) for j in needed(found, [k])), cell.id
                    assert cells.has_tag(cell, "raises-exception"), f"{cell.id} would stop Run All"


@each_lesson
def test_no_hidden_test_or_solution_is_released(lesson):
    text = "\n".join(cell.source for cell in release(lesson))
    for cell in lesson.master().cells:
        secret = cell.source if cells.is_written(cell) else "\n".join(lint.split(cell.source)[1])
        assert len(secret.strip()) < 30 or secret.strip() not in text, cell.id
    assert not re.search("BEGIN|epicourse.(reference|models)|Mark scheme", text)


def test_the_student_half_never_imports_the_instructor_half():
    allowed = {
        re.sub(r"(/__init__)?\.py$", "", name).replace("/", ".") for name in student_half.files()
    }
    for name, file in student_half.files().items():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("epicourse"):
                assert node.module in allowed, name
                assert not {"models", "reference", "teaching"} & {
                    alias.name for alias in node.names
                }, name
            elif isinstance(node, ast.Import):
                assert all(a.name in allowed or "epicourse" not in a.name for a in node.names), name
