"""How the numerical libraries use the processor."""

import os

_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_blas_thread() -> None:
    """Call before numpy is imported. A limit that the user has set stands.

    Our matrices are too small to share out, and BLAS threads spin on the core that drawing needs.
    """
    for name in _LIMITS:
        os.environ.setdefault(name, "1")
