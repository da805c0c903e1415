import pandas as pd


def rows_for(
    first_cases=2,
    immune=False,
    quiet_homes=True,
    last_day=120,
    last_generation=9,
    all_earlier=False,
    last_step=True,
    start=1,
):
    homes, rows = {}, []
    for person in people.to_dict("records"):
        homes.setdefault(person["home"], []).append(person)
    for home, members in homes.items():
        ill = sorted((m for m in members if m["day"] == m["day"]), key=lambda m: m["day"])
        if not ill:
            continue
        first = ill[0]["day"]
        wave = {m["person"]: round((m["day"] - first) / 12) for m in ill}
        for person in list(wave)[first_cases:]:
            wave[person] = max(wave[person], 1)
        waves = list(wave.values())
        if not quiet_homes and max(waves) == 0:
            continue
        for g in range(1, min(last_generation, max(waves) + last_step) + 1):
            sources = sum(w < g for w in waves) if all_earlier else waves.count(g - 1)
            for m in members:
                at_risk = wave.get(m["person"], 99) >= g and (immune or not m["immune"])
                if at_risk and sources and first + 12 * g + 2 <= last_day:
                    infected = wave.get(m["person"]) == g
                    rows.append(
                        (m["person"], home, m["vaccinated"], g - 1 + start, sources, infected)
                    )
    columns = ["person", "home", "vaccinated", "generation", "sources", "infected"]
    return pd.DataFrame(rows, columns=columns)


@value
def right_home_by_home():
    return rows_for()


@value
def right_tuples_with_no_names():
    return list(rows_for().astype({"infected": int}).itertuples(index=False, name=None))


@value
def near_generations_from_zero():
    """Share: 0.9"""
    return rows_for(start=0)


@value
def near_leeway_forgotten():
    """Share: 0.85"""
    return rows_for(last_day=122)


@value
def near_too_cautious():
    """Share: 0.85
    Told: left out too"""
    return rows_for(last_day=116)


@value
def wrong_unfinished_counted():
    """Share: 0.55
    Told: not over by day 120"""
    wave = ((people["day"] - people.groupby("home")["day"].transform("min")) / 12).round()
    parts = []
    for g in range(1, 7):
        sources = (wave == g - 1).groupby(people["home"]).transform("sum")
        part = people.assign(generation=g, sources=sources, infected=wave == g)
        parts.append(part[(sources > 0) & ~people["immune"] & ~(wave < g)])
    return pd.concat(parts)


@value
def wrong_only_homes_with_spread():
    """Share: 0.55
    Told: nobody else fell ill"""
    return rows_for(quiet_homes=False)


@value
def wrong_second_first_case():
    """Share: 0.6
    Told: second first case"""
    return rows_for(first_cases=1)


@value
def wrong_first_generation_only():
    """Share: 0.45
    Told: only generation 1"""
    return rows_for(last_generation=1)


@value
def wrong_all_earlier_cases():
    """Share: 0.55
    Told: all earlier cases"""
    return rows_for(all_earlier=True)


@value
def wrong_last_step_left_out():
    """Share: 0.45
    Told: everyone escapes"""
    return rows_for(last_step=False)


@value
def wrong_immune_kept():
    """Share: 0.55
    Told: immune"""
    return rows_for(immune=True)


empty_the_worked_example = [("C", "H1", False, 1, 2, True), ("E", "H1", True, 1, 2, False)]
