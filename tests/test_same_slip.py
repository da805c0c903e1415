"""One slip has one name, and about one share, in every exercise where it can be made."""

import functools
from pathlib import Path

import pytest

from epicourse.handin.notebook import cells
from epicourse.teaching.audit import trial
from epicourse.teaching.building import versions
from epicourse.teaching.course import Course

# Each answer is right as it stands, and takes what a slip changes from these pieces.
RIGHT = {
    "risk": "lambda p, i: 1 - (1 - p) ** i",
    "log_escape": "lambda p, i: i * np.log1p(-p)",
    "ways": "lambda s, new: special.comb(s, new)",
    "rows": "slice(None)",
    "shown": "lambda result: result",
    "left_out": "0",
}
HELPERS = """
def simulated(p, s, i, rng, most=10**9):
    path = [(s, i)]
    while i > 0:
        i = rng.binomial(s, risk(p, min(i, most)))
        s -= i
        path.append((s, i))
    return np.array(path)

def loglik(p, s, i, ways=ways, most=10**9):
    s, i = s[rows], i[rows]
    cases = np.minimum(i[:-1], most)
    escapes = np.where(s[1:] > 0, s[1:] * log_escape(p, cases), 0)
    terms = special.xlogy(i[1:], risk(p, cases)) + escapes
    return np.sum(np.log(ways(s[:-1], i[1:])) + terms)
"""
ANSWERS = {
    "01 simulate_chain": """(q, s0, i0, model, rng):
    return simulated(1 - q, s0, i0, rng, 1 if model == "greenwood" else 10**9)""",
    "02 reed_frost": """(w, x0, y0, rng):
    return simulated(w, x0, y0, rng)""",
    "04 simulate_outbreak": """(p, s0, i0, steps, rng):
    path = [(s, i, s0 + i0 - s - i) for s, i in simulated(p, s0, i0, rng)]
    return (path + path[-1:] * steps)[: steps + 1]""",
    "01 chain_probability": """(chain, s0, p, model):
    i = np.array([*chain, 0])
    s = s0 + i[0] - np.cumsum(i) - left_out * i[0]
    return shown(np.exp(loglik(p, s, i, most=1 if model == "greenwood" else 10**9)))""",
    "02 reed_frost_loglik": """(w_logit, x, y):
    return shown(loglik(special.expit(w_logit), x, y))""",
    "04 likelihood": """(p, s, i):
    return shown(np.exp(loglik(p, s, i)))""",
    "04 negative_loglik": """(p, s, i):
    return shown(-loglik(p, s, i, ways=lambda s, new: 1))""",
    "04 mle": """(s, i):
    return optimize.minimize_scalar(lambda p: -loglik(p, s, i), bounds=(0, 1)).x""",
    "04 sampling_distribution": """(p, s0, replicates, rng):
    paths = [simulated(p, s0 - left_out, 1, rng) for _ in range(replicates)]
    return [mle(*path[rows].T) if len(path) > 2 else 0 for path in paths]""",
}
LIKELIHOODS = ["01 chain_probability", "02 reed_frost_loglik", "04 likelihood"]


def wrong_risk(formula):
    log_escape = "lambda p, i: np.log1p(-risk(p, i))"
    exercises = [name for name in ANSWERS if name != "04 mle"]  # which calls negative_loglik
    return {"risk": f"lambda p, i: {formula}", "log_escape": log_escape}, exercises


# The slip's name: the pieces that it changes, and the exercises in which it can be made.
SLIPS = {
    "the risk does not grow with the number of cases.": wrong_risk("p * (i > 0)"),
    "the risks from several cases are added.": wrong_risk("np.minimum(1, p * i)"),
    "a probability is used as a rate, in 1 - exp(-rate).": wrong_risk("1 - np.exp(-p * i)"),
    "the chances of infection and of escape are swapped.": wrong_risk("1 - p**i"),
    "the binomial coefficients are left out.": ({"ways": "lambda s, new: 1"}, LIKELIHOODS),
    "the last step is left out.": (
        {"rows": "slice(-1)"},
        [*LIKELIHOODS, "04 negative_loglik", "04 mle", "04 sampling_distribution"],
    ),
    "the sign is reversed.": (
        {"shown": "np.negative"},
        ["02 reed_frost_loglik", "04 negative_loglik"],
    ),
    "this is the logarithm of the result that was asked for.": (
        {"shown": "np.log"},
        ["01 chain_probability", "04 likelihood"],
    ),
    "s0 is taken to include the first cases.": (
        {"left_out": "1"},
        ["01 chain_probability", "04 sampling_distribution"],
    ),
}


@functools.cache
def template(number):
    lesson = Course(Path(__file__).parents[1]).lesson(number)
    return [cell for cell in versions.for_grading(lesson).cells if cell.cell_type == "code"]


def marked(exercise, pieces):
    """The share that the answer earns, and the mistakes that it is told of."""
    number, name = exercise.split()
    lines = [f"{piece} = {code}" for piece, code in (RIGHT | pieces).items()]
    source = "\n".join([*lines, HELPERS, f"def {name}{ANSWERS[exercise]}"])
    verdict = trial.run(trial.Trial(template(number), name, {name: source}, seconds=60))
    points = sum(map(cells.points, cells.tests_of(name, template(number))))
    return 1 - verdict.lost / points, "\n".join(verdict.messages)


@pytest.mark.parametrize("exercise", ANSWERS)
def test_with_no_slip_the_answer_is_right(exercise):
    assert marked(exercise, {}) == (1, "")


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_has_one_name_and_one_share(name):
    pieces, exercises = SLIPS[name]
    results = {exercise: marked(exercise, pieces) for exercise in exercises}
    shares = {exercise: round(share, 3) for exercise, (share, _) in results.items()}
    assert max(shares.values()) - min(shares.values()) <= 0.1, shares
    assert {e: told for e, (_, told) in results.items() if name not in told} == {}
