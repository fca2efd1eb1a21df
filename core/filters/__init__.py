"""Kalman, extended and unscented filters as pure steps, batched over any leading axes.

Each of `kalman`, `extended` and `unscented` has `predict`, which moves a `Gaussian` on, and
`expect`, which says what a sensor should then see. `correct` serves all three:

    state = unscented.predict(state, motion, process_noise, angles=(2,))
    expected = unscented.expect(state, sensor, sensor_noise, angles=(1,))
    if expected.distance(measured) < gate:
        state = correct(state, expected, measured, angles=(2,))

`angles` lists the components that are directions. An expectation belongs to the state that it was
made from, so each further measurement needs a new one.
"""

from core.filters import extended, kalman, unscented
from core.filters.gaussian import Expectation, Gaussian, augment, correct, merge, square_root

__all__ = [
    "Expectation",
    "Gaussian",
    "augment",
    "correct",
    "extended",
    "kalman",
    "merge",
    "square_root",
    "unscented",
]
