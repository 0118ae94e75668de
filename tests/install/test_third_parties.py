"""Packages from outside join an installed covrel, and leave it again."""

import json

import pytest

pytestmark = pytest.mark.install

KINDS = ["hazard", "measure", "estimator", "problem", "reader"]


def covrel(environment, *arguments):
    return json.loads(environment.run("covrel", *arguments, "--format", "json").stdout)


def test_the_example_hazard_comes_and_goes_with_pip(released, repository):
    data = ["example:weekly", "--covariates", "testing,review", "--no-subsets"]
    only = [*data, "--hazards", "dll"]
    released.run("pip", "install", repository / "plugins/covrel_example_hazard")
    try:
        fits = covrel(released, "fit", *data, "--family", "discrete")["fits"]
        forecast = covrel(released, "forecast", *only, "--horizon", 4)
        plan = covrel(released, "allocate", *only, "--budget", 10)
    finally:
        released.run("pip", "uninstall", "--yes", "covrel-example-hazard")

    (fit,) = (fit for fit in fits if fit["hazard"] == "dll")
    assert fit["status"] == "converged"
    assert list(fit["parameters"]) == ["scale", "shape", "beta_testing", "beta_review"]
    for row in fit["parameters"].values():
        assert row["se"] > 0
        assert row["lower"] < row["estimate"] < row["upper"]
    assert "dll" in json.dumps(forecast)
    assert forecast["total"]["lower"] < forecast["total"]["estimate"] < forecast["total"]["upper"]
    assert plan["model"]["hazard"] == "dll"
    assert 0 < plan["expected"] < fit["remaining"]
    assert "Unknown hazard 'dll'" in released.run("covrel", "fit", *only, expect=2).stderr


@pytest.fixture(scope="module")
def with_new_plugins(released):
    for kind in KINDS:
        released.run("covrel", "plugins", "new", f"new-{kind}", "--kind", kind)
    released.uv_pip("install", *(f"--editable=./new-{kind}[test]" for kind in KINDS))
    yield {plugin["name"]: plugin for plugin in covrel(released, "plugins")["plugins"]}
    released.uv_pip("uninstall", *(f"new-{kind}" for kind in KINDS))


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plugin_is_listed_and_passes_its_own_tests(released, with_new_plugins, kind):
    plugin = with_new_plugins[f"new_{kind}"]
    assert (plugin["gives"], plugin["faults"]) == ({f"{kind}s": [f"new-{kind}"]}, [])
    summary = released.run("pytest", f"new-{kind}").stdout.splitlines()[-1]
    assert " passed in " in summary
