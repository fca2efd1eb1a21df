"""Naive-physics airflow in a room: its hypotheses, and the evidence that chooses among them."""

from core.airflow.belief import AirflowBelief, weigh
from core.airflow.field import Field
from core.airflow.model import Airflow
from core.airflow.questions import Doubts
from core.airflow.space import Space
from core.airflow.transport import spread
from core.airflow.tree import AirflowTree
from core.airflow.windlog import WindLog, WindMap

__all__ = [
    "Airflow",
    "AirflowBelief",
    "AirflowTree",
    "Doubts",
    "Field",
    "Space",
    "WindLog",
    "WindMap",
    "spread",
    "weigh",
]
