"""The Bridge and the Lab: plain objects that turn messages into snapshots and outputs."""

from core.alerts import Acknowledge, Alert
from core.decisions import Accept, DecisionView, Offer, Reject, Stop, Suggestion
from core.hypotheses import Hypothesis, HypothesisTree, Judge
from core.paths import Path
from core.stations.base import Health, Snapshot, Station

__all__ = [
    "Accept",
    "Acknowledge",
    "Alert",
    "DecisionView",
    "Health",
    "Hypothesis",
    "HypothesisTree",
    "Judge",
    "Offer",
    "Path",
    "Reject",
    "Snapshot",
    "Station",
    "Stop",
    "Suggestion",
]
