"""Paths for a boat and for a robot, all found by one grid search."""
