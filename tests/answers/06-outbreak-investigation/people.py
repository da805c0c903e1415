import csv
from datetime import date, datetime

import pandas as pd


def cleaned(yes=("yes", "y"), plain_ids=True, day_first=True, keep="min", day_one=1, how="left"):
    table = pd.read_csv(town.register).drop_duplicates("person")
    for column in ["vaccinated", "immune"]:
        table[column] = table[column].str.strip().str.lower().isin(yes)
    reports = pd.read_csv(town.cases)
    if plain_ids:
        reports["person"] = reports["person"].str.strip().str.upper()
    dates = pd.to_datetime(reports["onset"], format="%Y-%m-%d", errors="coerce")
    forms = {True: ["%d/%m/%Y"], False: ["%m/%d/%Y", "%d/%m/%Y"], None: []}[day_first]
    for form in forms:
        dates = dates.fillna(pd.to_datetime(reports["onset"], format=form, errors="coerce"))
    reports["day"] = dates.dt.day_of_year - 1 + day_one
    if keep:
        reports = reports.groupby("person", as_index=False)["day"].agg(keep)
    return table.merge(reports[["person", "day"]], how=how)


@value
def right_indexed_by_person():
    return cleaned().convert_dtypes().sample(frac=1, random_state=1).set_index("person")


@value
def right_plain_loops():
    rows = {}
    for row in csv.DictReader(town.register):
        flags = {key: row[key][:1] in ("y", "Y") for key in ("vaccinated", "immune")}
        rows[row["person"]] = row | flags | {"day": None}
    for row in csv.DictReader(town.cases):
        if row["onset"]:
            form = "%Y-%m-%d" if row["reported_by"] == "clinic" else "%d/%m/%Y"
            day = (datetime.strptime(row["onset"], form).date() - date(2028, 12, 31)).days
            person = rows[row["person"].upper().strip()]
            person["day"] = min(day, person["day"] or day)
    return list(rows.values())


@value
def near_one_spelling():
    """Share: 0.8
    Told: spellings of yes"""
    return cleaned(yes=["yes"])


@value
def near_ids_as_typed():
    """Share: 0.75
    Told: lower case"""
    return cleaned(plain_ids=False)


@value
def near_month_first():
    """Share: 0.7
    Told: day and the month"""
    return cleaned(day_first=False)


@value
def near_one_date_format():
    """Share: 0.7
    Told: two formats"""
    return cleaned(day_first=None)


@value
def near_counts_from_zero():
    """Share: 0.85
    Told: day 0"""
    return cleaned(day_one=0)


@value
def near_repeats_kept():
    """Share: 0.75
    Told: repeated entries"""
    return cleaned(keep=None)


@value
def near_inner_join():
    """Share: 0.65
    Told: only the cases are kept"""
    return cleaned(how="inner")


@value
def near_last_line_kept():
    """Share: 0.8
    Told: later report"""
    table = pd.read_csv(town.register).drop_duplicates("person")
    table["vaccinated"] = table["vaccinated"].str[0].isin(["y", "Y"])
    table["immune"] = table["immune"].str[0].isin(["y", "Y"])
    reports = pd.read_csv(town.cases).dropna()
    days = {}
    for person, source, onset in reports.itertuples(index=False):
        day = datetime.strptime(onset, "%Y-%m-%d" if source == "clinic" else "%d/%m/%Y")
        days[person.strip().upper()] = day.timetuple().tm_yday
    return table.assign(day=table["person"].map(days))


@value
def wrong_hardly_cleaned():
    """Share: 0.3"""
    return cleaned(yes=["yes"], plain_ids=False, keep=None, day_one=0)


@value
def empty_another_students():
    table = pd.read_csv(data.outbreak("a classmate").register)
    return table.assign(day=1)


@value
def empty_no_cases():
    return cleaned().assign(day=None)


@value
def wrong_careless_with_dates():
    """Share: 0.45"""
    return cleaned(yes=["yes"], plain_ids=False, day_first=False, keep="max")
