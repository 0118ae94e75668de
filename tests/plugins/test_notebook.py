"""Results show in a notebook as a table of readable width, with their words."""

import re

import covrel_core as cr
import pandas as pd


def headings(result):
    return re.findall(r"<th>([^<]+)</th>", result._repr_html_().split("</tr>")[0])


def test_a_comparison_shows_its_ranking_measure_and_what_remains():
    comparison = cr.compare(cr.read("example:weekly"), ["gm", "nb2"], ["testing"], rank_by="sse")
    measures = ["llf", "sse", "bic", "psse"]
    assert headings(comparison) == [
        "hazard",
        "covariates",
        "status",
        "score",
        *measures,
        "own remaining",
    ]
    assert "Recommended: " in comparison._repr_html_()


def test_a_fit_shows_its_doubts_and_keeps_names_as_text():
    data = cr.Counts([1, 2, 2, 4, 3, 5, 6, 6, 8, 9], covariates={"<b>": [1, 2] * 5})
    page = cr.fit(data, "gm", ["<b>"])._repr_html_()
    assert "ends on a boundary" in page
    assert "<th>beta_&lt;b&gt;</th>" in page
    assert "<b>" not in page


def test_a_failed_fit_shows_its_reason_and_no_empty_table():
    page = cr.fit(cr.Counts([3, 1]), "dw3")._repr_html_()
    assert "could not be fitted" in page
    assert "<table" not in page


def test_an_answer_shows_no_row_numbers():
    answer = cr.Answer(pd.DataFrame({"hours": [1.5]}), ["Do it."], doubts=["Or not."])
    assert "<p>Do it.</p><p>Or not.</p>" in answer._repr_html_()
    assert "<th>0</th>" not in answer._repr_html_()
