"""The domain: product carbon footprints from a study, with no database and no framework."""

from cfpnet.calculation import calculate, check_study
from cfpnet.errors import Problem, Refusal
from cfpnet.explanation import Explanation, explain
from cfpnet.result import Result
from cfpnet.study.model import USE_FUEL_ID

__all__ = [
    "USE_FUEL_ID",
    "Explanation",
    "Problem",
    "Refusal",
    "Result",
    "calculate",
    "check_study",
    "explain",
]
