"""One slip has one name, and about one share, in every exercise where it can be made."""

import functools
import re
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
    "this is the logarithm of the result that was asked for.": (
        {"shown": "np.log"},
        ["01 chain_probability", "04 likelihood"],
    ),
    "s0 is taken to include the first cases.": (
        {"left_out": "1"},
        ["01 chain_probability", "04 sampling_distribution"],
    ),
}


LOGARITHMS = "01 make_loglik, 02 reed_frost_loglik, 04 negative_loglik"
PROBABILITIES = (
    "01 chain_probabilities_3, 01 chain_probabilities_4, 01 chain_probability, "
    "03 extinction_probability, 03 extinction_interval, "
    "04 likelihood, 04 mle, 04 final_size_probabilities"
)
PATHS = "01 simulate_chain, 02 reed_frost, 04 simulate_outbreak"

# The slip's name: what it makes of the model answer's result, and the exercises.
OF_THE_RESULT = {
    "the sign is reversed.": ("-result", f"{LOGARITHMS}, 05 log_hyper_conditional"),
    "the logarithm is to base 10.": ("result / np.log(10)", LOGARITHMS),
    "the logarithm is never taken.": ("np.exp(result)", "01 make_loglik, 02 reed_frost_loglik"),
    "the result is in per cent.": ("100 * result", f"{PROBABILITIES}, 02 minor_probability"),
    "the result is rounded, or has too few decimal places.": (
        "result.round(3)",
        f"{LOGARITHMS}, {PROBABILITIES}, 01 grid_mle, "
        "01 chi_square, 03 extinction_threshold, 04 bias_and_rmse, 05 chain_gibbs",
    ),
    "the results are in another order.": (
        "result[..., ::-1]",
        "01 chain_probabilities_4, 02 reed_frost, 02 wald_interval, 03 extinction_interval, "
        "03 count_fates, 04 bias_and_rmse, 04 likelihood_interval, 04 final_size_probabilities",
    ),
    "rows and columns are the wrong way round.": ("result.T", f"{PATHS}, 05 predictive_counts"),
    "shares are given in place of counts.": (
        "result / result.sum(axis=-1, keepdims=True)",
        "01 sample_households, 03 count_fates, 05 predictive_counts",
    ),
}
# The slip's name: by exercise, some text of the model answer and what takes its place.
OF_THE_CODE = {
    "the terms are not combined into one number.": {
        "01 make_loglik": ("np.sum", ""),
        "01 chi_square": ("np.sum", ""),
        "02 reed_frost_loglik": (".sum()", ""),
        "04 likelihood": ("np.prod", ""),
        "04 negative_loglik": ("np.sum", ""),
    },
    "95% is used at every level.": {
        "02 wald_interval": ("1 + level", "1.95"),
        "03 extinction_interval": ("1 + level", "1.95"),
        "04 likelihood_interval": ("ppf(level", "ppf(0.95"),
    },
    "all that the level leaves out is put in one tail.": {
        "02 wald_interval": ("(1 + level) / 2", "level"),
        "03 extinction_interval": ("(1 + level) / 2", "level"),
        "04 likelihood_interval": ("ppf(level", "ppf(2 * level - 1"),
    },
    "the draws are Poisson, so they vary too much.": {
        "02 reed_frost": (
            "rng.binomial(x, 1 - (1 - w) ** y)",
            "min(x, rng.poisson(x * (1 - (1 - w) ** y)))",
        ),
        "03 new_infections": ("rng.binomial(s, beta", "rng.poisson(s * beta"),
        "04 simulate_outbreak": (
            "rng.binomial(s, 1 - (1 - p) ** i)",
            "min(s, rng.poisson(s * (1 - (1 - p) ** i)))",
        ),
    },
    "a probability underflows to 0. Work in logarithms.": {
        "01 make_loglik": (
            "np.sum(special.xlogy(counts, chain_probabilities(p)))",
            "np.log(np.prod(chain_probabilities(p) ** counts))",
        ),
        "02 reed_frost_loglik": (
            "stats.binom.logpmf(y[1:], x[:-1], risk).sum()",
            "np.log(stats.binom.pmf(y[1:], x[:-1], risk).prod())",
        ),
    },
    "positions in the grid are returned, not the values there.": {
        "01 grid_mle": ("grid[np.argmax(values)]", "np.argmax(values)"),
        "04 likelihood_interval": ("= grid[", "= np.arange(len(grid))["),
    },
    "the function's best value is returned, not its p.": {
        "01 grid_mle": ("grid[np.argmax(values)]", "max(values)"),
        "04 mle": ("search.x", "search.fun"),
    },
    "the binomial coefficients are left out.": {  # where counting the ways is the exercise
        "01 chain_probabilities_3": ("2 * p", "p"),
        "04 final_size_probabilities": ("math.comb(size, j) * ", ""),
        "05 predictive_counts": ("2 * q", "q"),
    },
    "the chances of infection and of escape are swapped.": {
        "01 chain_probability": ("s, probability = s0, 1.0", "s, probability, p = s0, 1.0, 1 - p"),
        "04 final_size_probabilities": ("q**j", "(1 - q) ** j"),
        "05 predictive_counts": ("in q_draws", "in 1 - q_draws"),
        "05 update_z": ("2 * q", "2 * (1 - q)"),
    },
}
WRAPPER = """
def slipped(result):
    if callable(result):
        return lambda p: slipped(result(p))
    result = np.array(result)
    return {slip}

def {name}({arguments}):
    return slipped(right({arguments}))
"""


@functools.cache
def lesson(number):
    return Course(Path(__file__).parents[1]).lesson(number)


@functools.cache
def template(number):
    return [cell for cell in versions.for_grading(lesson(number)).cells if cell.cell_type == "code"]


@functools.cache
def model_answer(exercise):
    number, name = exercise.split()
    master = lesson(number).master()
    return next(cell.source for cell in master.cells if cells.name(cell) == name)


def from_pieces(exercise, pieces):
    lines = [f"{piece} = {code}" for piece, code in (RIGHT | pieces).items()]
    return "\n".join([*lines, HELPERS, f"def {exercise.split()[1]}{ANSWERS[exercise]}"])


def with_result(exercise, slip):
    source = model_answer(exercise)
    name, arguments = re.match(r"def (\w+)\((.*)\):", source).groups()
    wrapper = WRAPPER.format(slip=slip, name=name, arguments=arguments)
    return source.replace(f"def {name}", "def right") + wrapper


def marked(exercise, source):
    """The share that the answer earns, and the mistakes that it is told of."""
    number, name = exercise.split()
    verdict = trial.run(trial.Trial(template(number), name, {name: source}, seconds=60))
    points = sum(map(cells.points, cells.tests_of(name, template(number))))
    return 1 - verdict.lost / points, verdict.mistakes


@pytest.mark.parametrize("exercise", ANSWERS)
def test_with_no_slip_the_answer_is_right(exercise):
    assert marked(exercise, from_pieces(exercise, {})) == (1, set())


def assert_one_name_and_one_share(name, sources):
    results = {exercise: marked(exercise, source) for exercise, source in sources.items()}
    shares = {exercise: round(share, 3) for exercise, (share, _) in results.items()}
    assert max(shares.values()) - min(shares.values()) <= 0.1, shares
    assert {e: told for e, (_, told) in results.items() if name not in told} == {}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_in_the_chain_binomial(name):
    pieces, exercises = SLIPS[name]
    assert_one_name_and_one_share(name, {e: from_pieces(e, pieces) for e in exercises})


@pytest.mark.parametrize("name", OF_THE_RESULT)
def test_a_slip_in_how_the_result_is_given(name):
    slip, exercises = OF_THE_RESULT[name]
    assert_one_name_and_one_share(name, {e: with_result(e, slip) for e in exercises.split(", ")})


@pytest.mark.parametrize("name", OF_THE_CODE)
def test_a_slip_in_one_line(name):
    sources = {e: model_answer(e).replace(*change) for e, change in OF_THE_CODE[name].items()}
    assert_one_name_and_one_share(name, sources)
