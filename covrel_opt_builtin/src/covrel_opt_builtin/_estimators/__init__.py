"""Ways to find the best parameters. None of them knows a hazard or a family."""

from covrel_core import Estimator

from .ecm import ecm
from .newton import newton

ESTIMATORS = [
    Estimator("newton", newton),
    Estimator("ecm", ecm),
    Estimator("least-squares", newton, objective="squares"),
]
