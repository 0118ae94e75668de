import functools

import covrel_core as cr
import pytest


@pytest.fixture(scope="session")
def weekly():
    return cr.read("example:weekly")


@pytest.fixture(scope="session")
def fitted():
    """A fit of an example, made once. It has all the example's covariates unless told."""

    @functools.cache
    def fit(example, hazard, covariates=None, **options):
        data = cr.read(f"example:{example}")
        names = list(data.covariates) if covariates is None else covariates
        return cr.fit(data, hazard, names, **options)

    return fit
