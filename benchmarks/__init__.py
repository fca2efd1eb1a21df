"""Every published figure. `python -m benchmarks [NAME...]` runs each module's `measure()`."""
