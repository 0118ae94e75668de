from datetime import datetime

import covrel_core as cr
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cr.Counts([1, -2, 3]), "row 2: a count must be a whole number"),
        (lambda: cr.Counts([1, 2, 0.5]), "row 3: a count must be a whole number"),
        (lambda: cr.Counts([1, 2], [2, 2]), "row 2: each interval must end after the last"),
        (lambda: cr.Counts([]), "one or more numbers"),
        (lambda: cr.Counts([1, 2], covariates={"E": [1, np.nan]}), "row 2: covariate 'E'"),
        (lambda: cr.Counts([1, 2], covariates={"E": [1]}), "2 numbers, one for each row"),
        (lambda: cr.Times([3, 2]), "row 2: failure times must be 0 or more, and must not fall"),
        (lambda: cr.Times([1, 5], 4), "cannot end at 4"),
        (lambda: cr.Times([1, 5]).first(3), "from 1 to 2"),
    ],
)
def test_bad_values_are_refused_by_row(make, words):
    with pytest.raises(cr.InputError, match=words):
        make()


def test_times_become_counts_with_ties_and_ends_included():
    data = cr.Times([1, 2, 2, 5], end=8)
    assert data.to_counts(4).counts.tolist() == [3, 0, 1, 0]
    assert data.to_counts([1, 6]).counts.tolist() == [1, 3]
    with pytest.raises(cr.InputError, match="last interval must end between"):
        data.to_counts([1, 4])


def test_the_first_rows_end_with_the_last_of_them():
    data = cr.Times([1, 2, 5], end=8, covariates={"x": [7, 8, 9]}).first(2)
    assert (data.end, data.covariates["x"].tolist()) == (2, [7, 8])


def test_data_cannot_be_changed_in_place():
    with pytest.raises(ValueError, match="read-only"):
        cr.Counts([1, 2]).counts[0] = 5


def test_dates_follow_the_calendar():
    months = cr.Clock("month", datetime(2024, 1, 31))
    assert months.date(1) == datetime(2024, 2, 29)
    assert months.date(12) == datetime(2025, 1, 31)
    assert cr.Clock("week", datetime(2024, 1, 1)).date(1.5) == datetime(2024, 1, 11, 12)
    assert months.date(1e9) is None
    assert cr.Clock("week").date(1) is None


@pytest.mark.parametrize("field", ["idle", "lifetimes"])
@pytest.mark.parametrize("spans", [[1, 2], [(2, 1)], [(1, 2, 3)], [("a", 2)], [(np.nan, 1)], 3])
def test_spans_are_pairs_of_a_start_and_an_end(field, spans):
    with pytest.raises(cr.InputError, match=f"{field} must be pairs"):
        cr.Counts([3, 2, 1], **{field: spans})


def test_spans_are_frozen_copies():
    lives = np.array([[0, np.inf], [1, np.nan], [1, 2]])
    data = cr.Times([1, 2], idle=[[0, 1]], lifetimes=lives)
    lives[0, 0] = 9
    assert data.idle == ((0, 1),) and data.lifetimes[0, 0] == 0
    assert not data.lifetimes.flags.writeable
    with pytest.raises(cr.InputError, match="needs an end"):
        cr.Times([1, 2], idle=[(1, np.inf)])
