"""Pairing measurements with what caused them."""

from core.assignment.murty import k_best
from core.assignment.optimal import assign, clusters

__all__ = ["assign", "clusters", "k_best"]
