"""Naive-physics airflow in a room: its hypotheses, and the evidence that chooses among them."""
