"""Tables of decisions about people, for the discrimination study. All are bundled."""

from importlib.resources import files
from typing import Any

import pandas as pd

from tronco_nb._stats.binning import bin_numbers
from tronco_nb._utils.options import check_flag

# Admitted and denied men, then admitted and denied women.
_BERKELEY = {
    "A": (512, 313, 89, 19),
    "B": (313, 207, 17, 8),
    "C": (120, 205, 202, 391),
    "D": (138, 279, 131, 244),
    "E": (53, 138, 94, 299),
    "F": (22, 351, 24, 317),
}
_GERMAN_CUTS = {
    "age": [30.2, 41.4, 52.6],
    "duration": [17.6, 31.2],
    "amount": [3884.8, 7519.6, 11154.4, 14789.2],
    "instalment_rate": [1.6, 2.2],
    "residence_since": [1.6, 2.2],
    "existing_credits": [1.6, 2.2],
    "dependants": [1.2],
}


def berkeley() -> pd.DataFrame:
    """Return a DataFrame of the 4,486 graduate applicants to six departments at Berkeley in 1973.

    From Freedman, Pisani and Purves, as given in Table F.2 of the thesis; other printings have 40
    more men admitted to department B. ``.attrs`` holds the options for `discrimination.learn`.

    Examples
    --------
    >>> tn.datasets.berkeley().attrs["levels"]
    [['sex'], ['department']]
    """
    kinds = [(sex, result) for sex in ("male", "female") for result in ("admitted", "denied")]
    rows = [
        (sex, department, result)
        for department, counts in _BERKELEY.items()
        for (sex, result), count in zip(kinds, counts, strict=True)
        for _ in range(count)
    ]
    frame = pd.DataFrame(rows, columns=["sex", "department", "admission"])
    levels = [["sex"], ["department"]]
    return _described(frame, "Berkeley admissions", levels, "admission", "denied", "admitted")


def adult(*, binned: bool = True) -> pd.DataFrame:
    """Return a DataFrame of 48,842 people of the 1994 US census.

    The decision is an income above $50,000.

    From the UCI Machine Learning Repository (Becker and Kohavi 1996). ``.attrs`` holds the options
    for `discrimination.learn`, with the thesis's levels. It gives no cut for age, so ours is the
    median: ``young`` is up to 37. With ``binned=False``, age is left a number. A missing value sets
    no node.
    """
    frame = _read("adult.csv.xz")
    if check_flag("binned", binned):
        frame["age"] = bin_numbers(frame["age"], [37], labels=["young", "old"])
    levels = [
        ["age", "race", "sex", "native_country"],
        ["education", "marital_status", "relationship"],
        ["occupation", "workclass"],
    ]
    return _described(frame, "Adult", levels, "income", "<=50K", ">50K", missing="zero")


def german_credit(*, binned: bool = True) -> pd.DataFrame:
    """Return a DataFrame of 1,000 borrowers from a German bank, each rated a good or a bad risk.

    From the UCI Machine Learning Repository (Hofmann 1994). ``.attrs`` holds the options for
    `discrimination.learn`. The thesis gives levels for only some attributes. Of the others we put
    residence and dependants in the second, and the rest in the third. With ``binned=False``, the
    seven numeric columns are left numbers.
    """
    frame = _read("german_credit.csv.xz")
    if check_flag("binned", binned):
        frame = frame.assign(**{n: bin_numbers(frame[n], cuts) for n, cuts in _GERMAN_CUTS.items()})
    first = ["personal_status", "age", "foreign_worker"]
    second = ["employment", "job", "residence_since", "dependants"]
    third = [name for name in frame.columns if name not in (*first, *second, "credit")]
    return _described(frame, "German credit", [first, second, third], "credit", "bad", "good")


def _read(name: str) -> pd.DataFrame:
    with (files("tronco_nb.datasets") / "bundled" / name).open("rb") as stream:
        return pd.read_csv(stream, compression="xz", keep_default_na=False, na_values=[""])


def _described(
    frame: pd.DataFrame,
    title: str,
    levels: Any,
    decision: str,
    negative: str,
    positive: str,
    **more: str,
) -> pd.DataFrame:
    frame.attrs.update(
        title=title, levels=levels, decision=decision, negative=negative, positive=positive, **more
    )
    return frame
