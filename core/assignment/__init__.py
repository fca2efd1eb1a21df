"""Pairing measurements with what caused them."""

from core.assignment.optimal import assign, clusters

__all__ = ["assign", "clusters"]
