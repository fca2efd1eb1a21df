"""Every published figure. `python -m benchmarks [NAME...]` runs each module's `measure()`."""

from console.processors import use_one_blas_thread

use_one_blas_thread()  # as the program does
