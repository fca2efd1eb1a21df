"""The Bridge and the Lab: plain objects that turn messages into snapshots and outputs."""

from core.alerts import Acknowledge, Alert
from core.decisions import Accept, Reject, Stop, Suggestion
from core.errors import InputError
from core.hypotheses import Hypothesis, HypothesisTree, Judge
from core.vessels import OwnShip, Target

__all__ = [
    "Accept",
    "Acknowledge",
    "Alert",
    "Hypothesis",
    "HypothesisTree",
    "InputError",
    "Judge",
    "OwnShip",
    "Reject",
    "Stop",
    "Suggestion",
    "Target",
]
