"""Pairing measurements with what caused them."""

from core.assignment.murty import Problems, k_best, rank
from core.assignment.optimal import assign, clusters, components

__all__ = ["Problems", "assign", "clusters", "components", "k_best", "rank"]
