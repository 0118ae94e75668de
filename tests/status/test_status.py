"""The figures of a status, and its screen."""

import json
import re
from dataclasses import asdict, replace
from datetime import datetime

import covrel_core as cr
import pytest
from covrel_forecast import forecast
from covrel_opt_builtin import release
from covrel_status import status
from covrel_status._doubts import doubts_of
from covrel_status._screen import fitted
from support import refusal, run, run_json, shared

FALLING = [21, 25, 18, 19, 14, 15, 11, 9, 10, 6, 7, 4, 5, 3, 2, 3, 1, 2]
STEADY = [5, 7, 4, 6, 5, 8, 5, 6, 7, 5, 6, 7]
QUICK = ["--hazards", "exp,gamma"]
JARGON = re.compile(
    r"\b(laplace|llf|aicc?|bic|psse|likelihood|dispersion|covariates?|hazard|intensity|parameters?"
    r"|boundary|extrapolation|exp|gamma|gm|inf|nan)\b",
    re.IGNORECASE,
)


def fits(counts, unit="week", origin=None, **fields):
    data = cr.Counts(counts, clock=cr.Clock(unit, origin), **fields)
    return cr.compare(data, ["exp", "gamma"])


def line(found, code):
    return next(x for x in (*found.warnings, *found.sentences, *found.doubts) if x.code == code)


@pytest.fixture(scope="module")
def falling():
    return status(fits(FALLING, origin=datetime(2025, 1, 6)))


@pytest.fixture
def table(tmp_path):
    def write(counts, name="weeks.csv"):
        rows = (f"{week},{count}\n" for week, count in enumerate(counts, 1))
        (tmp_path / name).write_text("Week,Defects\n" + "".join(rows), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "goal",
    [
        [],
        ["--remaining", 5, "--on", 30, "--level", "80%"],
        ["--reliability", 0.8, "--mission", "1w", "--forecaster", "best-model"],
        ["--cost-test", 1, "--cost-field", 9, "--cost-time", 4, "--intensity", 1],
    ],
)
def test_the_figures_are_those_of_forecast_and_release(table, goal):
    path = table(FALLING)
    found = run_json("status", path, *QUICK, *goal)
    both = goal[-2:] if {"--level", "--forecaster"} & {*goal} else []
    coming = run_json("forecast", path, *QUICK, "--horizon", "4w", *both)
    answer = run_json("release", path, *QUICK, *(goal or ["--share", 0.95]))
    assert (found["as_of"], found["found"], found["backlog"]) == (18, sum(FALLING), None)
    assert found["next"].items() <= coming["total"].items()
    assert found["remaining"].items() <= coming["remaining"].items()
    assert {"time", "upper", "chance"} <= found["release"].keys()
    assert found["release"].items() <= answer.items()


def test_the_change_is_the_answer_of_a_week_ago(falling):
    then = cr.compare(falling.data.first(17), ["exp", "gamma"])
    said = forecast(then, 1)
    assert falling.change.came == FALLING[-1]
    assert (falling.change.expected, falling.change.remaining) == (said.total, said.remaining)
    assert falling.change.release == release(then, share=0.95)["time"]


def test_daily_counts_look_back_seven_rows():
    change = status(fits(FALLING, "day")).change
    assert (change.time, change.came) == (11, sum(FALLING[11:]))


def test_the_record_knows_nothing_of_what_came_later(falling):
    stretches = [(x.time, x.end, x.came) for x in falling.record]
    assert stretches == [(t, t + 4, sum(FALLING[t : t + 4])) for t in (6, 10, 14)]
    other = status(fits([*FALLING[:14], 40, 50, 60, 70]))
    assert [x.expected for x in other.record] == [x.expected for x in falling.record]
    assert not other.record[-1].held


def test_idle_time_is_no_test_of_a_forecast():
    found = status(fits([*FALLING[:11], 0, 0, *FALLING[13:]], idle=[(11, 13)]))
    assert [x.time for x in found.record] == [6, 14]


def test_forecasts_that_missed_are_a_doubt():
    found = status(fits([2] * 8 + [40] * 4 + [900] * 4))
    assert "too hopeful" in line(found, "backtest.missed")


@pytest.mark.parametrize(
    ("unit", "length", "words"),
    [("day", 28, "4 weeks"), ("interval", 4, "4 intervals"), ("hour", 4, "4 hours")],
)
def test_the_default_horizon_is_stated(unit, length, words):
    found = status(fits(FALLING, unit), history=False)
    assert found.horizon == length
    assert line(found, "forecast.total").startswith(f"Next {words}:")


def test_dated_data_answer_in_dates(falling):
    assert falling.to_dict()["as_of"] == "2025-05-11"
    assert "to 2025-06-08" in line(falling, "forecast.total")
    dates = [f"{falling.release[key]:%Y-%m-%d}" for key in ("date", "latest")]
    assert re.findall(r"\d{4}-\d\d-\d\d", line(falling, "release.date")) == dates


def test_an_assumed_goal_is_named_as_such(falling):
    assert "assumed" in line(falling, "release.goal")
    assert "assumed" not in line(status(falling.comparison, share=0.95), "release.goal")


def test_without_growth_no_date_is_offered_as_likely_or_safe():
    found = status(fits(STEADY), history=False)
    assert [x.code for x in found.warnings] == ["growth.none"]
    for code in ("growth.none", "remaining.estimate", "release.date"):
        assert "other releases" in line(found, code).lower()
    assert not re.search("likely|safe", str(found), re.IGNORECASE)


def test_a_spike_does_not_pass_for_slowing_down():
    found = status(fits([5, 500, *STEADY]), history=False)
    assert found.growth == "no trend"
    assert "data.spike" in [x.code for x in found.warnings]


def test_a_spike_is_no_test_of_a_forecast():
    found = status(fits([*STEADY[:9], 500, *STEADY[:6]]))
    assert [x.time for x in found.record] == [4, 12]


def test_growth_that_has_stopped_is_no_plain_yes():
    found = status(fits([*FALLING, 2, 3, 2, 3, 3, 4]), history=False)
    assert found.growth == "growth" and "not lately" in line(found, "growth.verdict")


@pytest.mark.parametrize(
    ("counts", "how"),
    [
        *((counts, QUICK) for counts in (FALLING, STEADY, [3, 1], [0, 0, 9], [40, 0, 0, 0, 0])),
        *((counts, ["--hazards", "gm"]) for counts in (FALLING, STEADY)),
        (FALLING, ["--forecaster", "recent-rate", *QUICK]),
    ],
)
def test_the_screen_is_short_and_plain(table, counts, how):
    result = run("status", table(counts), *how)
    lines = result.output.splitlines()
    assert result.exit_code == 0, result.output
    assert len(lines) <= 25 and max(map(len, lines)) <= 100
    assert not JARGON.findall(result.output)


def test_a_plugins_unknown_doubt_keeps_its_own_words(falling):
    doubt = cr.Statement("moon.phase", "The moon is full.", "doubt")
    found = replace(falling, forecast=replace(falling.forecast, doubts=[doubt]))
    assert doubt in doubts_of(found)


def test_a_full_screen_gives_up_history_and_never_the_answer(falling):
    warnings = [cr.Statement("data.incomplete", "word " * 59, "warning")] * 4
    doubts = [cr.Statement("data.types", f"Doubt {k}.", "doubt") for k in range(5)]
    assert fitted([], falling.sentences, doubts) == (list(falling.sentences), doubts[:2])
    sentences, shown = fitted(warnings, falling.sentences, doubts)
    codes = {x.code for x in sentences}
    assert "backtest.record" not in codes and shown[0] == doubts[0]
    assert {"forecast.total", "remaining.estimate", "release.date"} <= codes


def test_the_gate_turns_on_the_level(table):
    asked = ["status", table(FALLING), *QUICK, "--on", 22]
    chance = run_json(*asked)["release"]["chance"]
    assert 0.05 < chance < 0.95
    for level, code, word in ((chance, 0, "passed"), (chance + 0.001, 3, "failed")):
        result = run(*asked, "--check", "--level", level)
        assert result.exit_code == code and f"Check: {word}" in result.stdout


def test_the_gate_needs_a_target(table):
    costs = ["--cost-test", 1, "--cost-field", 9, "--cost-time", 4]
    assert "--share" in refusal("status", table(FALLING), "--check", *costs)


def test_several_files_give_a_row_each_and_one_gate(table, monkeypatch):
    monkeypatch.setattr("covrel_status._status.change_in", None)  # no row shows the history
    paths = table(FALLING, "a.csv"), table([10 * x for x in STEADY], "b.csv")
    result = run("status", *paths, *QUICK, "--remaining", 200, "--check", "--format", "json")
    a, b = json.loads(result.stdout)["results"]
    alone = status(fits(FALLING), remaining=200, history=False)
    assert result.exit_code == 3 and (a["passed"], b["passed"]) == (True, False)
    figures = alone.table().iloc[0].drop(["model", "doubts"]).to_dict()
    assert {key: a[key] for key in figures} == figures
    assert b["warnings"] and a["next"] == asdict(alone.next)["estimate"]


def test_the_weekly_routine(table, tmp_path, monkeypatch):
    table(FALLING)
    settings = 'data = "weeks.csv"\nstart = "2025-01-06"\nhazards = "exp,gamma"\n'
    goals = '[status]\nremaining = 3\nhorizon = "2w"\ncheck = true\n'
    (tmp_path / "covrel.toml").write_text(settings + goals, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    result = run("status", "--format", "markdown")
    assert result.exit_code == 3
    assert "\n\nNext 2 weeks, to 2025-05-25" in result.stdout and "at most 3" in result.stdout


def test_a_name_stays_text_in_a_notebook():
    page = status(fits(FALLING, name="<b>x"), history=False)._repr_html_()
    assert "&lt;b&gt;x" in page and "<b>" not in page


def test_bad_arguments_are_named(falling):
    with pytest.raises(cr.InputError, match="read"):
        status("data.csv")
    with pytest.raises(cr.InputError, match="shar"):
        status(falling.comparison, shar=0.9)


def test_the_open_reports_of_httpd():
    path = shared("data/trackers/bugzilla_httpd.csv")
    data = cr.read(path, keep_all=True, covariates=[])
    assert status(cr.compare(data, ["exp", "dss"]), history=False).backlog.open == 1568
