"""Lesson 6: what the marker of a brief is told of that student's outbreak."""

from epicourse.lesson_checks.outbreak import MODELS
from epicourse.models import outbreak
from epicourse.models.outbreak_work import Work


def for_marker(work: Work) -> str:
    """The right figures, and three questions to ask aloud with their answers, as Markdown."""
    files, likelihood = work.files, work.sound_likelihoods[0]
    (p, efficacy), ends = likelihood.estimates(), likelihood.intervals()
    aic = outbreak.aic(likelihood.maxima())
    R0 = files.school_contacts * p
    R = R0 * (1 - files.school_coverage * efficacy)
    needed = (1 - 1 / R0) / efficacy
    low, high, refitted = likelihood.two_kinds_estimates()
    homes = "**No sign that homes differ**"
    if aic[2] < aic[0]:
        homes = f"**Homes differ** (p {low:.2f} and {high:.2f}, efficacy {refitted:.2f})"
    verdict = "can" if needed < 1 else "cannot"
    uncut = outbreak.exposures(work.people, outbreak.UNFINISHED)
    listed = ", ".join(f"{model} {value:.1f}" for model, value in zip(MODELS, aic))
    lines = [
        f"**{files.name}**: {work.people['day'].count()} cases in "
        f"{work.people['home'].nunique()} homes.",
        "",
        f"- p **{p:.2f}** ({ends[0]:.2f} to {ends[1]:.2f}); "
        f"efficacy **{efficacy:.2f}** ({ends[2]:.2f} to {ends[3]:.2f}).",
        f"- {homes}. AIC: {listed}.",
        f"- School: R0 {R0:.2f}, and R {R:.2f} at {files.school_coverage:.0%} coverage. "
        f"Major outbreak **{outbreak.major(R):.0%}**.",
        f"- Coverage needed **{needed:.0%}**: vaccination alone **{verdict}** protect it.",
        "",
        "Ask aloud:",
        "",
        "1. What if you had kept the unfinished generations? *Cases still to come would count as "
        f"escapes, so p would fall, to {outbreak.Likelihood(uncut).estimates()[0]:.2f}.*",
        "2. What is the risk to a vaccinated contact of two cases? "
        f"*1 − (1 − {p * (1 - efficacy):.2f})² = {outbreak.RISK(p, 1 - efficacy, 2):.2f}.*",
        "3. What would R be with every pupil vaccinated, and so what? "
        f"*{R0:.2f} × {1 - efficacy:.2f} = {R0 * (1 - efficacy):.2f}; below 1, outbreaks die out.*",
    ]
    return "\n".join(lines)
