"""Work that is alike is found, and independent work is not. The prose here is model-written."""

import itertools
import random
import re

import pytest
from helpers import ROOT

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import bank, trial
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course, material
from epicourse.teaching.demonstration import synthetic
from epicourse.teaching.intake import folder
from epicourse.teaching.intake.students import Student
from epicourse.teaching.results import alike
from epicourse.teaching.results.alike import code, words
from epicourse.teaching.results.marks import Exercise, Mark

LESSON = material().lesson("02")
INDEPENDENT = [
    "In the SIR model the infectious period is exponential, so lots of people recover before "
    "they infect anyone. In Reed-Frost everyone is infectious for exactly one generation. So the "
    "number of secondary cases has a higher variance in the SIR model and more outbreaks die out.",
    "The number of secondary cases is geometric in the SIR model and Poisson in the Reed-Frost "
    "model. Both have the same mean but the geometric has a higher variance and a higher chance "
    "of zero, so the outbreak is more likely to die out early in the SIR model.",
    "Because the infectious period is exponential in the SIR model, some cases are removed very "
    "quickly and infect nobody. In the Reed-Frost model the infectious period is fixed. With the "
    "same mean, more variation means that the first case is more likely to infect nobody.",
    "Both models have the same mean number of secondary cases, but the variance is higher in the "
    "SIR model because the infectious period is random. This means there is a higher chance that "
    "the first few cases infect nobody, so minor outbreaks are more common.",
    "Minor outbreaks are more common in the SIR model because the infectious period is random "
    "rather than fixed. A case can recover straight away, so the chance of no secondary cases is "
    "a third, compared with about one in seven for the Poisson distribution.",
]
OWN = (
    "Think of each patient as holding a lottery ticket for how long they stay ill. Under the "
    "exponential clock plenty of tickets are tiny, so those people leave before passing anything "
    "on, and a lucky few do nearly all the spreading. That lopsidedness kills young outbreaks."
)
REWORDED = (
    "This lopsidedness kills small outbreaks. Imagine each person as holding a lottery ticket for "
    "how long they remain ill. With the exponential clock many of the tickets are tiny, so those "
    "people recover before passing anything on, and a lucky few do almost all the spreading."
)
WRONG = """
def simulate_sir(beta, gamma, s0, i0, rng):
    clock, healthy, ill = 0, s0, i0
    out = [[0, s0, i0]]
    while ill >= 1:
        clock += rng.exponential(1 / (gamma * ill + 0.5))
        if rng.uniform() < beta * healthy / (beta * healthy + gamma):
            healthy -= 1
            ill += 1
        else:
            ill -= 1
        out += [[clock, healthy, ill]]
    return out
"""


def renamed(source):
    """With other names, a docstring, a comment and a line that prints."""
    source = re.sub(r"\b(clock|healthy|ill|out|rows|t|u|risk|theta)\b", r"my_\1", source)
    return re.sub(r"(?m)^(def .*)", '\\1\n    "Mine."\n    print(1)  # mine', source, count=1)


def student(name, lesson=LESSON, *, wrong=(), **answers):
    exercises = [
        Exercise(
            cells.name(cell),
            cells.is_written(cell),
            answers.get(cells.name(cell), ""),
            title=cells.name(cell),
            messages=["It is wrong."] if cells.name(cell) in wrong else [],
        )
        for cell in filter(cells.is_answer, lesson._master.cells)
    ]
    return Mark(Student(name), lesson, 100, "graded", exercises)


def mark(exercise, lesson=LESSON):
    """Give an exercise what its real test says of it."""
    template = versions.for_grading(lesson).cells
    verdict = trial.run(trial.Trial(template, exercise.name, {exercise.name: exercise.answer}, 60))
    exercise.messages, exercise.marks = verdict.messages, verdict.marks


def names(findings):
    return [sorted(work.label for work in finding.works) for finding in findings]


@pytest.fixture(scope="module")
def others():
    return [student(f"s{k}", explain_minor=text) for k, text in enumerate(INDEPENDENT)]


def test_reworded_prose_is_found_among_answers_that_say_the_same_thing(others):
    pair = [student("a", explain_minor=OWN), student("b", explain_minor=REWORDED + " <b>")]
    found = alike.find(others + pair)
    assert names(found.each_other) == [["a", "b"]] and not found.the_solutions
    left, right = found.each_other[0].evidence[0].sides()
    assert "<mark>as holding a lottery ticket for how long they</mark> stay" in left
    assert right.endswith("&lt;b&gt;")


def test_one_text_in_many_hands_is_one_finding(others):
    ring = [student(f"r{k:02}", explain_minor=OWN) for k in range(30)]
    assert names(alike.find(others + ring).each_other) == [[m.student.id for m in ring]]


def test_a_wrong_answer_is_found_under_other_names_but_a_right_one_is_not():
    def pair(wrong):
        both = {"a": WRONG, "b": renamed(WRONG)}
        return alike.find([student(s, simulate_sir=both[s], wrong=wrong) for s in both]).each_other

    assert [finding.kinds for finding in pair(["simulate_sir"])] == [[alike.MISTAKE]]
    assert pair([]) == []


@pytest.mark.slow
def test_a_shared_slip_tells_only_if_the_answer_is_still_wrong_when_mended():
    def pairs(source):
        slipped = source.replace("rng.exponential", "rng.exponental")
        both = [student(name, simulate_sir=slipped) for name in "ab"]
        for exercise in (e for work in both for e in work.exercises if e.answer):
            mark(exercise)
            assert exercise.marks.is_mended
        return names(alike.find(both).each_other)

    right = WRONG.replace("gamma * ill + 0.5", "gamma * ill + beta * healthy * ill")
    assert pairs(right) == []
    assert pairs(WRONG) == [["a", "b"]]


def test_a_telling_comment_is_found_but_ordinary_ones_are_not():
    ordinary = "# time to the next event\n# choose which event happens\n# infection\n# recovery\n"
    odd = "# no idea why this bit works but leave it alone or everything breaks\n"
    sources = {"a": ordinary, "b": ordinary, "c": odd + "# mine", "d": "# start here\n" + odd}
    found = alike.find([student(name, simulate_sir=text) for name, text in sources.items()])
    assert names(found.each_other) == [["c", "d"]]


def test_what_the_lesson_gave_is_nobodys_own():
    stubs = {cells.name(c): c.source for c in versions.for_students(LESSON).cells if cells.name(c)}
    question = max((c.source for c in versions.for_students(LESSON).cells), key=len)
    blank = [student(name, **stubs | {"explain_minor": question}) for name in "abc"]
    assert alike.find(blank) == alike.Alike([], [])


def test_the_published_solutions(others):
    model = synthetic.model_answers(LESSON)
    functions = {name: renamed(text) for name, text in model.items() if text.startswith("def ")}
    copiers = [
        student("all", **model),
        student("code", **functions),
        student("one", simulate_sir=model["simulate_sir"]),
        student("prose", explain_minor=model["explain_minor"].replace(" many ", " lots of ")),
        student("short", final_size=model["final_size"], reed_frost=model["reed_frost"]),
    ]
    found = alike.find(others + copiers)
    assert names(found.the_solutions) == [["all"], ["code"], ["one"], ["prose"]]
    assert found.each_other == []


def test_a_group_is_not_like_itself(course):
    lesson, found = course.lesson("00"), []
    for name, key in [("a", "team1"), ("b", "team1"), ("c", "team2")]:
        handin = course.folder("submitted", name, lesson)
        handin.mkdir(parents=True)
        (handin / folder.RECEIPT).write_text(f'{{"shared": true, "key": "{key}"}}')
        found.append(student(name, lesson, why=OWN))
    assert alike.find(found[:2]).each_other == []
    assert names(alike.find(found).each_other) == [["a and b", "c"]]


@pytest.mark.long
@pytest.mark.parametrize("lesson", Course(ROOT).lessons(), ids=lambda lesson: lesson.assignment)
def test_no_pair_among_the_answers_of_the_bank_and_the_benchmark(lesson):
    listed = [
        e for path in (ROOT / "benchmarks/answers").glob("*.txt") for e in bank.read_list(path)
    ]
    columns = {}
    for name in lesson.model_answers():
        answers = bank.read(lesson, name).answers + [a for _, own, a in listed if own == name]
        columns[name] = random.Random(name).sample(answers, len(answers))
    found = []
    for k, row in enumerate(itertools.zip_longest(*columns.values())):
        given = {name: answer for name, answer in zip(columns, row) if answer}
        wrong = [name for name, answer in given.items() if answer.kind != "right"]
        sources = {name: answer.source for name, answer in given.items()}
        found.append(student(f"s{k}", lesson, wrong=wrong, **sources))
    # To mark them all would take minutes. Unmarked, an answer is taken to be unusually wrong.
    for finding in alike.find(found).each_other:
        for piece in finding.evidence:
            for exercise in piece.one.exercises + piece.other.exercises:
                if exercise.title == piece.where:
                    mark(exercise, lesson)
    assert alike.find(found) == alike.Alike([], [])


def test_the_work_of_comparing_grows_with_the_class(monkeypatch):
    rng, calls = random.Random(0), []
    vocabulary = " ".join(INDEPENDENT).split()
    texts = [words.Text(" ".join(rng.choices(vocabulary, k=60))) for _ in range(500)]
    monkeypatch.setattr(words, "are_alike", lambda *given: calls.append(given))
    list(words.pairs(texts, words.Given.by(""), 25))
    assert 500 < len(calls) <= 3 * 500


@pytest.mark.parametrize("source", ["def f(:", "%time f()", "\0", "f = " + "-" * 9000 + "1", "'"])
def test_code_that_is_not_python_has_no_shape(source):
    assert code.shape(source, "f").size == 0 and code.comments(source) == []
