import math

import numpy as np
import pytest

from console.bridge.picture import PolarBuffer
from core.messages import Spokes
from core.radar.sweep import ROW_ANGLE
from core.stations.bridge.radar import Video


def test_the_beam_moves_on_between_frames_and_ends_with_the_same_picture():
    random, step = np.random.default_rng(0), 2.048 / 64  # a spoke each millisecond
    frames = tuple(
        Spokes(
            step * (n + 1),
            "r",
            -ROW_ANGLE * (32 * n + np.arange(32)),
            np.zeros(32),
            False,
            800.0,
            random.integers(0, 16, (32, 1024), np.uint8),
        )
        for n in range(4)
    )
    video, smooth, at_once = Video(frames, np.zeros(4), 2.048), PolarBuffer(), PolarBuffer()
    for moment in (0.0405, 0.0505, 0.1005):
        smooth.update(video, "bow", 2, moment)
        assert smooth.beam == pytest.approx(-ROW_ANGLE * 1000 * moment, abs=ROW_ANGLE)
    smooth.update(video, "bow", 2, math.inf)
    at_once.update(video, "bow", 2, math.inf)
    assert (smooth.cells == at_once.cells).all()
    assert (at_once.cells[-5, :-1] == frames[0].cells[5].reshape(-1, 2).max(axis=1)).all()
