"""What status adds for a tracker's export: the backlog, and --by."""

import json
import math

import covrel_core as cr
import numpy as np
import pytest
from covrel_status._backlog import backlog_of
from support import run, run_json

QUICK = ["--hazards", "exp,dss", "--covariates", "none"]


def backlog(lifetimes, rate=0.0):
    """After 400 days, with defects to come at a steady `rate`."""
    data = cr.Times([1, 2, 3], 400, clock=cr.Clock("day"), lifetimes=lifetimes)
    return backlog_of(cr.Predictive(data, [[rate]]), 0.9)


def fixed_on(days):
    return [(0, day) for day in days]


OPEN = [(100, math.inf)] * 100
TWO_A_DAY = fixed_on(np.arange(400, 200, -0.5))


@pytest.mark.parametrize(("rate", "days"), [(0, 50), (1, 100)])
def test_the_backlog_is_cleared_at_the_pace_less_what_is_to_come(rate, days):
    found = backlog(OPEN + TWO_A_DAY, rate)
    assert (found.open, found.window, found.fixed, found.growing) == (100, 84, 168, False)
    assert found.cleared.estimate - 400 == pytest.approx(days, rel=0.1)
    assert found.cleared.lower < found.cleared.estimate < found.cleared.upper


def test_it_is_never_cleared_if_more_is_to_come_than_is_fixed():
    assert backlog(OPEN + TWO_A_DAY, rate=3).cleared.estimate == math.inf


def test_one_batch_of_closings_is_less_of_a_promise_than_a_steady_pace():
    steady, batch = (backlog(OPEN + x) for x in (TWO_A_DAY, fixed_on([390] * 168)))
    assert batch.fixed == steady.fixed
    assert batch.cleared.upper - 400 > 3 * (steady.cleared.upper - 400)


def test_a_backlog_of_old_reports_gets_no_date():
    found = backlog([(0, math.inf)] * 101 + OPEN + TWO_A_DAY)
    assert (found.stale, found.growing, found.cleared) == (101, False, None)


def test_a_growing_backlog_gets_no_date():
    found = backlog([(390, math.inf)] * 20 + fixed_on([380] * 5))
    assert (found.opened, found.fixed, found.growing, found.cleared) == (20, 5, True, None)


@pytest.mark.parametrize("closed", [[], fixed_on([math.nan] * 9 + [390])])
def test_there_is_no_pace_without_closing_dates(closed):
    found = backlog(OPEN + closed)
    assert (found.open, found.fixed, found.growing, found.cleared) == (100, None, None, None)


def test_an_export_gives_its_backlog_and_its_last_week(export, slowing):
    days = slowing(120)
    path = export([(day, day + 30 if day + 30 < days[-1] else None, "a") for day in days])
    found = run_json("status", path, *QUICK)
    assert found["backlog"]["open"] == (days + 30 >= days[-1]).sum()
    assert found["backlog"]["date"] > found["as_of"]
    assert found["change"]["came"] == (days > days[-1] - 7).sum()
    assert found["change"]["end"] - found["change"]["time"] == pytest.approx(7)


def test_the_readers_warning_tops_a_screen_of_25_lines(export, slowing):
    result = run("status", export([(day, None, "a") for day in slowing(60)]), *QUICK)
    assert result.stdout.startswith("Every report is open.")
    assert len(result.output.splitlines()) <= 25


def test_an_export_is_accounted_for_once_and_ends_on_the_day_named():
    asked = ["--until", "2025-09-05", "--horizon", "2025-10-01", "--where", "Priority=Maj*,X,Y"]
    result = run("status", "example:tracker", *asked, *QUICK)
    said = " ".join(result.stdout.split())
    assert result.stderr == "" and "150 by --where Priority, 12 duplicate, 11 improvement" in said
    assert "up to 2025-09-05" in said and "to 2025-10-01" in said
    assert "--where names 'x' and 'y', which Priority never holds" in said


def test_the_backlog_says_what_it_had_to_assume(export, slowing):
    path = export([(day, day + 1, "a") for day in slowing(40)])
    text = path.read_text("utf-8").replace("Resolved", "Updated").replace("Closed", "Parked", 3)
    path.write_text(text, "utf-8")
    found = run_json("status", path, *QUICK)
    [line] = [x["text"] for x in found["statements"] if x["code"] == "backlog.open"]
    assert line.startswith("Open: 3.") and "last change" in line and "Unknown states" in line
    grouped = run_json("status", path, "--by", "Component", *QUICK)
    assert any("states that covrel does not know" in x for x in grouped["sentences"])


@pytest.fixture
def components(export, slowing):
    sizes = {"calm": 30, "ui, web": 90, "few": 4, "fewer": 3, "one": 1}
    reports = [(day, day + 1, name) for name, n in sizes.items() for day in slowing(n)]
    return export([*reports, *((day, None, "hot") for day in np.linspace(0, 199, 150))])


def test_groups_are_ranked_and_the_small_are_pooled(components):
    found = run_json("status", components, "--by", "Component", *QUICK)
    rows = {row["name"]: row for row in found["results"]}
    *own, last = rows
    assert (own[0], set(own), last) == ("hot", {"hot", "ui, web", "calm"}, "(3 others)")
    assert own == sorted(own, key=lambda name: -rows[name]["remaining"]["estimate"])
    assert sorted(found["pooled"]) == ["few", "fewer", "one"]
    for name, where in (("calm", "calm"), ("(3 others)", "few,fewer,one")):
        alone = run_json("status", components, "--where", f"Component={where}", *QUICK)
        for key in ("found", "next", "remaining", "release", "backlog"):
            assert rows[name][key] == alone[key]


def test_a_group_without_growth_is_marked_and_fails_the_gate(components):
    result = run("status", components, "--by", "Component", "--top", 3, "--check", *QUICK)
    rows = [row for row in result.stdout.splitlines() if row.startswith(("hot", "ui", "(4 oth"))]
    assert result.exit_code == 3
    assert ["?" in row for row in rows] == [True, False, False]


def test_separate_campaigns_are_not_pooled_and_a_bad_one_is_named(tmp_path):
    series = {"a": [3, 2, 1, 0], "b": [2, 1, 1, 0], "c": [30, 20, 9, 4], "bad": [1, -1, 1, 0]}
    rows = [f"{name},{k},{x}" for name, xs in series.items() for k, x in enumerate(xs, 1)]
    (path := tmp_path / "all.csv").write_text("\n".join(["Project,T,FC", *rows]), encoding="utf-8")
    result = run("status", path, "--by", "Project", "--format", "json", *QUICK)
    found = json.loads(result.stdout)
    assert result.exit_code == 2 and list(found["errors"]) == ["bad"]
    assert {row["name"] for row in found["results"]} == {"a", "b", "c"}
