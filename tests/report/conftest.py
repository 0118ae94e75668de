import dataclasses

import covrel_core as cr
import pytest

# The first two are the covariates that have an effect, so the best model names both.
AWKWARD_NAMES = ["<script>alert(1)</script>", "$x_{ $ Prüfung 試験", "=1+1"]


@pytest.fixture(scope="session")
def weekly():
    return cr.compare(cr.read("example:weekly"), ["gm", "nb2"], ["testing", "review"])


@pytest.fixture(scope="session")
def dated():
    return cr.compare(cr.read("example:tracker"), ["exp", "jm"], [])


@pytest.fixture(scope="session")
def awkward():
    data = cr.read("example:weekly")
    covariates = dict(zip(AWKWARD_NAMES, data.covariates.values(), strict=True))
    data = dataclasses.replace(data, covariates=covariates, name="<b>$x_{ & co$.csv")
    return cr.compare(data, ["nb2"], subsets=False)
