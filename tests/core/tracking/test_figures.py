"""Small samples of the benchmarks."""

import numpy as np
import pytest

from benchmarks import tracking, tracking_arpa, tracking_trials


@pytest.mark.usefixtures("data")
def test_a_real_harbour_full_of_ghosts():
    result = tracking.scored("harbour-02", 50)
    assert result["gospa"] < 15 and result["coverage"] > 0.95 and not result["false_tracks"]


@pytest.mark.usefixtures("data")
def test_complaint_1_quays_give_no_moving_tracks_and_no_alarm():
    assert tracking.moored() == (0, 0)


def test_an_arpa_scenario_is_within_its_limits():
    scenario = tracking_arpa.SCENARIOS[2]
    assert np.all(tracking_arpa.run(scenario, 3, seed=0)[0] < scenario.limits[3])


def test_the_imm_holds_the_fast_circle_that_a_straight_model_loses():
    ours, straight = (tracking_trials.run("fast circle", models, 0) for models in ("all", "CV"))
    assert ours[1] and not straight[1] and ours[0] < straight[0]
