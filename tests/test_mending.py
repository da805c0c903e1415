"""Small slips are mended from the student's own code, marked, and shown."""

import pytest
from nbformat.v4 import new_code_cell

from epicourse import checks
from epicourse.checks import state
from epicourse.checks.marks import Marks
from epicourse.teaching.audit import trial
from epicourse.teaching.building import schemes

SETUP = "import numpy as np\nfrom scipy import special\nfrom epicourse import checks\nweights = [9]"
SCHEME = """
@checks.scheme()
def test_risk():
    with checks.form("One number", 2):
        checks.number(risk(0.5, np.array([1, 2]), "reed-frost"), "The result")
    ### BEGIN HIDDEN TESTS
    right = checks.Model(lambda p, cases, model: np.sum(1 - (1 - p) ** cases))
    with checks.idea("The sum of the risks", 8):
        cases = [(p, np.array([1, 2, 4]), "reed-frost") for p in (0.2, 0.7)]
        checks.Formula(risk, right).agrees(cases)
    ### END HIDDEN TESTS
"""
CHOICE = (
    '@checks.run\ndef test_risk():\n    checks.choice(risk, "b", "risk", mistakes={"a": "no."})'
)
RIGHT = '''\
def risk(p, cases, model):
    """The sum."""
    escape = 1 - p
    terms = []
    for k in range(len(cases)):
        if model == "reed-frost":
            terms.append(1 - np.exp(cases[k] * np.log(escape)))
    total = np.sum(terms)
    return total
'''


def tried(answer, test=SCHEME, above=""):
    def cell(source, name, **roles):
        return new_code_cell(source, metadata={"nbgrader": {"grade_id": name, **roles}})

    template = [
        new_code_cell(SETUP, metadata={"tags": ["setup"]}),
        new_code_cell(above, metadata={"tags": ["setup"]}),
        cell("", "risk", solution=True),
        cell(test, "test_risk", grade=True, points=10),
    ]
    if schemes.is_scheme(template[-1]):
        template[-1].source = schemes.marking_source(template[-1], {})
    return trial.run(trial.Trial(template, "risk", {"risk": answer}, 20, also_visible=True))


def slipped(*pairs):
    answer = RIGHT
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in answer
        answer = answer.replace(old, new)
    return answer


@pytest.mark.parametrize(
    "slip",
    [
        ("log(escape)", "log(escpe)"),
        ("log(escape)", "log(Escape)"),
        ("np.exp", "exp"),
        ("np.exp", "math.exp"),
        ("np.log", "ln"),
        ("np.sum", "np.summ"),
        ("np.sum(terms)", "terms.sum()"),
        ("terms.append", "terms.push"),
        ("terms.append", "terms = terms.append"),
        ("np.exp(cases[k] * np.log(escape))", "escape^cases[k]"),
        ("cases[k]", "cases(k)"),
        ("np.log(escape)", "np.log[escape]"),
        ("cases[k] * np.log(escape)", "cases[k](np.log(escape))"),
        ("range(len(cases))", "len(cases)"),
        ("range(len(cases))", "range(len(cases) + 1)"),
        ("range(len(cases))", "range(len(cases) / 1)"),
        ("np.sum(terms)", "np.sum(1 - (1 - terms))"),
        ("escape = 1 - p", "escape <- 1 - p"),
        ("return total", "print(total)"),
        ("return total", 'print(f"The sum is {total}")'),
        ("return total", "total"),
        ("    return total\n", ""),
        ("return total", "return"),
        ("return total", "Return total"),
        ("    return total", "return total"),
        ("return total", "# YOUR CODE HERE\n    total += 0\n    raise NotImplementedError"),
        ("    escape =", "    raise NotImplementedError\n    escape ="),
        ("return total", "return total\ndef risk(p, cases, model):\n    raise NotImplementedError"),
        ("return total", "return total\nrisk = risk(0.5, [1], 'reed-frost')"),
        ("    terms = []", "     terms = []"),
        ("    terms = []", "   terms = []"),
        ("    terms = []", "\tterms = []"),
        ("cases)):", "cases))"),
        ("model ==", "model ="),
        ("escape)))", "escape))"),
        ("np.sum(terms)", "np.sum(terms))"),
        ("1 - p", "1 − p"),
        ('"reed-frost"', "“reed-frost”"),
        ("def risk(p", "```python\ndef risk(p"),
        ("return total", "return total\nThis adds up the risks."),
        ("def risk", "def total_risk"),
        ("def risk", "def f"),
        ("np.exp", "exp", "return total", "print(total)", "cases)):", "cases))"),
    ],
    ids=lambda slip: slip[1][:30],
)
def test_a_slip_is_mended_marked_and_shown(slip):
    verdict = tried(slipped(*slip))
    assert verdict.lost == pytest.approx(2), verdict.messages
    assert verdict.messages[-1].startswith("Your code was marked with this change:\n")
    assert verdict.visible.endswith(verdict.messages[-1].partition("\n")[2])  # and it still fails
    assert not verdict.falsehoods and not verdict.second_look


def test_a_mended_cell_keeps_the_class_that_it_defines():
    answer = slipped("cases)):", "cases))", "return total", "return Box(total).value")
    box = "class Box:\n    def __init__(self, value):\n        self.value = value\n"
    assert tried(box + answer).lost == pytest.approx(2)


def test_a_slip_in_a_helper_is_mended_there():
    helper = "def one(p, i):\n    return 1 - (1 - p) ^ i"
    verdict = tried("def risk(p, cases, model):\n    return sum(one(p, cases))", above=helper)
    assert verdict.lost == pytest.approx(2)
    assert verdict.messages[-1].endswith("+ return 1 - (1 - p) ** i")


@pytest.mark.parametrize(
    "answer",
    [
        "def risk(p, cases, model):\n    # no idea\n    pass",
        "def risk(p, cases, model):\n    raise NotImplementedError",
    ],
)
def test_a_blank_is_not_answered_though_the_lesson_has_a_function_that_would_do(answer):
    verdict = tried(answer, above=slipped("def risk", "def risks"))
    assert (verdict.lost, verdict.messages) == (10, ["risk is not answered yet."])
    assert not verdict.second_look


@pytest.mark.parametrize("body", ["print(0.75)", "retrun p", "x = np.summ(cases)", "return answer"])
def test_no_mend_gives_content_to_an_answer_with_none(body):
    assert tried(f"def risk(p, cases, model):\n    {body}").lost == 10


def test_an_attempt_that_no_mend_helps_is_left_for_a_person():
    verdict = tried(slipped("np.log(escape)", "np.log(escape)[0][0] / {}"))
    assert (verdict.lost, verdict.second_look) == (10, "It earned 0%, and it crashes.")


@pytest.mark.parametrize(("share", "lost"), [(0.5, 5), (0, 10)])
def test_the_share_can_be_changed_or_turned_off(share, lost, monkeypatch):
    monkeypatch.setattr(state, "mended_share", share)
    verdict = tried(slipped("np.exp", "exp"))
    assert verdict.lost == lost and "np.exp" in verdict.messages[-1]


@pytest.mark.parametrize(
    "slip", [("cases[k]", "int(cases[k : k + 1])"), ("np.sum(terms)", "np.row_stack(terms).sum()")]
)
def test_code_that_an_older_numpy_runs_loses_nothing(slip):
    assert tried(slipped(*slip)).lost == 0


@pytest.mark.parametrize(
    ("answer", "lost"), [("risk = b", 2), ("risk = “b”", 2), ('Risk = "b"', 2), ("risk = a", 10)]
)
def test_a_choice_is_mended_too(answer, lost):
    verdict = tried(answer, CHOICE)
    assert verdict.lost == pytest.approx(lost) and '+ risk = "' in verdict.messages[0]


def test_an_ignored_argument_is_named():
    verdict = tried("def risk(p, cases, model):\n    return p * weights[0] * len(model)")
    told = "never uses its argument `cases`. It uses the notebook's `weights`."
    assert told in verdict.messages[0]


def test_an_error_in_the_test_is_not_charged_to_the_student_in_silence():
    verdict = tried(RIGHT, SCHEME.replace("agrees(cases)", "agrees(csaes)"))
    assert "The test could not judge this answer: it failed at its line" in verdict.messages[0]
    assert "test's author" in verdict.second_look and verdict.falsehoods


def test_the_changed_lines_stay_text_and_survive_storage():
    marks = Marks(5, 4, [], "Note.", "- a <b> c\n+ d", is_mended=True)
    assert "- a &lt;b&gt; c\n+ d</pre>" in marks.html()
    assert Marks.from_json(marks.to_json()) == marks


FALSE = {
    "no call": "checks.fail('risk(0.5, [1], 1) gives 7, where 2 was expected.')",
    "No form criterion charged": "checks.read_through('it is upside down.'); checks.fail('No.')",
    "two means": "checks.fail('they are 0.33 on average over 9, where about 0.33 was expected')",
    "never called with": "checks.fail('With p = 0.9, the result is wrong.')",
    "a decoy": "pass",
}


@pytest.mark.parametrize("words", FALSE)
def test_the_audit_sees_a_false_word(words):
    test = SCHEME.replace("checks.Formula(risk, right).agrees(cases)", FALSE[words])
    assert words in " ".join(tried(RIGHT, test).falsehoods)


def test_draws_that_are_right_on_average_are_told_and_shown_where_they_differ():
    import numpy as np
    from scipy import stats

    chances, rng = np.repeat([0.1, 0.5], 2000), np.random.default_rng(1)
    with pytest.raises(checks.CheckFailed, match="where the model expects least") as failure:
        checks.follows(rng.random(4000) < 0.3, stats.binom(1, chances), "The draws")
    picture = failure.value.picture()
    one = picture.labels.index("1")
    assert (picture.seen[one], picture.expected[one]) == pytest.approx((0.3, 0.1), abs=0.03)
