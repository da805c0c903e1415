"""Checks that random draws follow an exact law. Each fails a right answer at most `LEVEL`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epicourse.checks import evidence, picture, quick_laws, state
from epicourse.checks.failure import fail, sole, that
from epicourse.validate import Floats

LEVEL = 1e-9
#: A mistake is named only if the draws are this many times likelier under it, and fit it.
_CONVINCING = np.log(1e4)
#: This much evidence is enough to rule a mistake out.
_DOUBTFUL = np.log(100)


def follows(
    draws: ArrayLike, law: Any, what: str, *, mistakes: Mapping[str, Any] | None = None
) -> Floats:
    """Check that each draw follows its law, given the draws before it.

    Parameters
    ----------
    draws
        A flat array. Its length may depend on the draws, and so may which steps are included,
        provided that a step is chosen by the state before it and never by its own outcome.
    law
        A frozen `scipy.stats` distribution. Its parameters may be arrays, one entry a draw.
    what
        The draws in the lesson's words, as a plural: "The new cases in each generation".
    mistakes
        Maps a sentence that names a mistake to the law that the mistake gives.

    Returns
    -------
    The draws' normal scores, for `independent`.
    """
    x = np.asarray(draws, dtype=float)
    if x.ndim != 1:
        raise ValueError(f"draws must be a flat array, got shape {x.shape}")
    that(x.size > 0, f"{what} could not be checked: your function never produced any.")
    rivals = dict(mistakes or {})
    impossible = _impossible(x, law)
    if impossible.any():
        seen = f"{what} include {x[impossible][0]:g}, which the model cannot give there."
        mistake = _name(x, rivals, _log_ratios(x, law, rivals))
        fail(seen, mistake, picture=lambda: picture.of_draws(x, law, what))
    z = evidence.normal_scores(x, law, state.noise)
    signs = _signs(x, z, law)
    ratios = _log_ratios(x, law, rivals)
    if _rejects(evidence.average([*signs.values(), *ratios.values()])):
        symptom, which = _symptom(signs, x, z, law)
        fail(
            f"{what} do not follow the model: {symptom}.",
            _name(x, rivals, ratios),
            picture=lambda: picture.of_draws(x, law, what, which),
        )
    return z


def independent(first: Floats, second: Floats, what: str, mistake: str | None = None) -> None:
    """Check that two sets of scores from `follows`, paired entry by entry, are uncorrelated."""
    if _rejects(evidence.dependence(first, second)):
        r = np.corrcoef(first, second)[0, 1]
        fail(f"{what} should be independent, but their correlation is about {r:.2f}.", mistake)


def multinomial(
    rows: ArrayLike,
    total: int,
    probabilities: ArrayLike,
    what: str,
    *,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check that each row is a Multinomial(total, probabilities) draw.

    `probabilities` is one row for all, or one for each row; so is each of the `mistakes`.
    Given the counts before it, each count is binomial, and it is checked as such.
    """
    x = np.asarray(rows, dtype=float)
    that((x >= 0) & (x == np.round(x)), f"{what} should be whole numbers, 0 or more.")
    sums = x.sum(axis=1)
    if (sums != total).any():
        fail(f"{what} should add up to {total}, but one set adds up to {sums[sums != total][0]:g}.")
    left = total - np.cumsum(x, axis=1) + x

    def law(p: ArrayLike, k: int) -> Any:
        p = np.broadcast_to(np.asarray(p, dtype=float), x.shape)
        rest = p[:, k:].sum(axis=1)
        return quick_laws.binom(left[:, k], np.minimum(p[:, k] / np.where(rest > 0, rest, 1), 1))

    for k in range(x.shape[1] - 1):
        rivals = {sentence: law(p, k) for sentence, p in (mistakes or {}).items()}
        follows(x[:, k], law(probabilities, k), f"{what} at position {k}", mistakes=rivals)


def frequencies(
    counts: ArrayLike,
    probabilities: ArrayLike,
    what: str,
    *,
    labels: Sequence[str] | None = None,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check a tally of a fixed number of independent outcomes, by exact binomial tests."""
    seen = np.asarray(counts, dtype=float)

    def surprise(p: ArrayLike) -> Floats:
        law = quick_laws.binom(seen.sum(), np.clip(p, 0, 1))
        tail = np.minimum(law.cdf(seen), law.sf(seen - 1))
        return -np.log(np.maximum(2 * seen.size * tail, 1e-300))

    scores = surprise(probabilities)
    if _rejects(scores.max()):
        k = int(scores.argmax())
        fits = (s for s, p in (mistakes or {}).items() if surprise(p).max() < _DOUBTFUL)
        fail(
            f"{what} do not follow the model: {labels[k] if labels else k} came up {seen[k]:.0f} "
            f"times in {seen.sum():.0f}, where about "
            f"{seen.sum() * np.asarray(probabilities)[k]:.0f} were expected.",
            sole(fits),
            picture=lambda: picture.of_tally(seen, probabilities, what, labels),
        )


def within(value: float, low: float, high: float, what: str, mistake: str | None = None) -> None:
    """Check a random summary with no exact law at hand, such as the mean of a Markov chain.

    The ledger books this at `LEVEL`, so the test's author must set the bounds that wide.
    """
    book()
    message = f"{what} is {value:.4g}; it should lie between {low:.4g} and {high:.4g}."
    that(low <= value <= high, message, mistake)


def book() -> None:
    """Count a check with no p-value among the false alarms, at `LEVEL`."""
    state.ledger.append(state.Entry(LEVEL, float("nan")))


def _rejects(log_e: float) -> bool:
    state.ledger.append(state.Entry(LEVEL, float(np.exp(-max(log_e, 0)))))
    return not log_e < -np.log(LEVEL)  # so that nan rejects


def _impossible(x: Floats, law: Any) -> Any:
    if hasattr(law, "pmf"):
        return ~(law.logpmf(x) > -np.inf)
    low, high = law.support()
    return ~(np.isfinite(x) & (x >= low) & (x <= high))


def _signs(x: Floats, z: Floats, law: Any) -> dict[str, float]:
    signs = {
        "location": evidence.location(z),
        "spread": evidence.spread(z),
        "shape": evidence.shape(z),
        "dependence": evidence.dependence(z[:-1], z[1:]),
    }
    if getattr(getattr(law, "dist", None), "name", "") == "binom" and len(law.args) == 2:
        signs["odds"] = evidence.binomial_odds(*np.broadcast_arrays(x, *law.args))
    return signs


def _log_ratios(x: Floats, law: Any, rivals: Mapping[str, Any]) -> dict[str, float]:
    is_discrete = hasattr(law, "pmf")
    own = (law.logpmf if is_discrete else law.logpdf)(x) if rivals else None

    def ratio(rival: Any) -> float:
        if is_discrete:
            logs = rival.logpmf(x)
            return float(np.sum(logs - own)) if (logs > -np.inf).all() else -np.inf
        if _impossible(x, rival).any():
            return -np.inf
        with np.errstate(invalid="ignore"):
            terms = rival.logpdf(x) - own
        return float(terms[np.isfinite(terms)].sum())  # a draw can round onto the support's edge

    return {sentence: ratio(rival) for sentence, rival in rivals.items()}


def _name(x: Floats, rivals: Mapping[str, Any], ratios: Mapping[str, float]) -> str | None:
    best = max(ratios.values(), default=-np.inf)
    sentence = sole(s for s in ratios if ratios[s] >= best - _DOUBTFUL)
    if sentence is None or not best > _CONVINCING:
        return None
    z = evidence.normal_scores(x, rivals[sentence], state.noise)
    against = evidence.average([*_signs(x, z, rivals[sentence]).values()])
    return sentence if against < _DOUBTFUL else None


def _symptom(signs: dict[str, float], x: Floats, z: Floats, law: Any) -> tuple[str, Any]:
    """How the draws differ from their law, and which of them show it (None, if all do)."""
    expected, variance = (np.broadcast_to(m, x.shape) for m in (law.mean(), law.std() ** 2))
    middle = np.median(expected)
    groups = {
        "": np.full(x.shape, True),
        "where the model expects least, ": expected < middle,
        "where the model expects most, ": expected > middle,
    }
    for where, which in groups.items():
        if abs((x - expected)[which].sum()) > 4 * np.sqrt(variance[which].sum()):
            seen, wanted = _told_apart(x[which].mean(), expected[which].mean())
            means = f"they are {seen} on average over {which.sum()} draws"
            return f"{where}{means}, where about {wanted} was expected", which if where else None
    if signs["spread"] > _CONVINCING:
        return f"they vary too {'much' if z @ z > z.size else 'little'} from draw to draw", None
    if signs["dependence"] > max(_CONVINCING, signs["shape"]):
        return "each draw is correlated with the one before", None
    return "the shape of their distribution is wrong", None


def _told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    texts = [(f"{first:.{digits}g}", f"{second:.{digits}g}") for digits in range(4, 12)]
    return next((pair for pair in texts if pair[0] != pair[1]), texts[-1])
