"""Rows and columns of a hand-made sheet that only sum up, or that are still to be filled."""

import covrel_core as cr
import pandas as pd
import pytest

BUGS = [12, 18, 15, 9, 6, 4]
WEEKS = [f"Week {k}" for k in range(1, 7)]


def test_a_total_under_any_label_is_skipped():
    data = cr.read(pd.DataFrame({"Period": [*WEEKS, "All"], "Bugs": [*BUGS, 64]}))
    assert data.counts.tolist() == BUGS and "holds the total" in data.notes[-1]


def test_without_times_a_last_row_that_sums_the_rest_needs_a_word():
    frame = pd.DataFrame({"Bugs": [*BUGS, 64]})
    with pytest.raises(cr.InputError, match=r"row 7.*sum of the rest.*--count Bugs"):
        cr.read(frame)
    assert cr.read(frame, count="Bugs").failures == 128


def test_rows_that_are_yet_to_come_are_not_to_be_filled_with_zeros():
    frame = pd.DataFrame({"Week": range(1, 9), "Bugs": [*BUGS, None, None]})
    with pytest.raises(cr.InputError, match=r"row 7.*delete the rows that are yet to come"):
        cr.read(frame)


def test_the_sum_of_the_activities_is_no_activity():
    frame = pd.DataFrame({"Bugs": BUGS, "A": [3, 5, 2, 7, 1, 4], "B": [2, 1, 6, 2, 3, 1]})
    data = cr.read(frame.assign(Work=frame["A"] + frame["B"]))
    assert list(data.covariates) == ["A", "B"] and "Work (sum of the others)" in data.description
    assert list(cr.read(frame.assign(B=frame["A"])).covariates) == ["A", "B"]
