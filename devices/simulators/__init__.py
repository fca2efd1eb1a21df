"""Simulators that speak the real wire formats. No estimator sees their truth."""
