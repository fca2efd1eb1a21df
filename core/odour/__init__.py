"""Finding the source of an odour, with the airflow as a guide."""

from core.odour.candidates import Candidates
from core.odour.reasoning import Finding
from core.odour.search import Journal, Search
from core.odour.stops import Visit
from core.odour.view import Conclusions

__all__ = ["Candidates", "Conclusions", "Finding", "Journal", "Search", "Visit"]
