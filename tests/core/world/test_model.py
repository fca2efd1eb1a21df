import math
import pickle

import numpy as np
import pytest
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import IMMEstimator, KalmanFilter
from hypothesis import given
from hypothesis import settings as limits
from hypothesis import strategies as st

from benchmarks.world import ORIGIN, ant_frames, model_with
from core.geometry import Pose
from core.hypotheses import Judge
from core.messages.robot import Detection, Objects
from core.settings.world import WorldSettings
from core.world import beliefs
from core.world.knowledge import ConstantVelocity, Kind, Knowledge, KnowledgeBase
from core.world.model import ObjectRow
from core.world.tree import TREE
from devices.knowledge import read_knowledge
from devices.simulators.tabletop_ants import Ants

NOWHERE = ((9.0, 9.0), (9.0, 9.1), (9.1, 9.0))


def cup(x, y, colour="red", **more):
    return Detection((x, y), 0.02, {"cup": 0.8}, {colour: 0.8}, **more)


def watch(model, seconds, *seen, visible=None, pose=ORIGIN, **settings):
    """Ten looks a second. Gives the rows of the last."""
    for _ in range(round(10 * seconds)):
        look = Objects((model.beliefs.time or 0.0) + 0.1, seen, "map", visible)
        outputs = model.observe(look, pose, WorldSettings(**settings))
    return {row.object_id: row for row in outputs if isinstance(row, ObjectRow)}


def open_nodes(model):
    return [node for node in model.tree().nodes if node.judgeable]


@pytest.fixture
def model():
    return model_with("default")


@pytest.fixture
def in_doubt():
    """A cup is seen elsewhere, while the place where cup 1 stood is out of view."""
    model = model_with("cups-moved")
    watch(model, 1, cup(0.8, 0))
    watch(model, 5, visible=NOWHERE)
    watch(model, 1, cup(1.6, 0), visible=((1.3, -1), (2, -1), (2, 1), (1.3, 1)))
    return model


def test_behaviours_mix_as_in_filterpy(model):
    noises, rates, step = (0.1, 2.0), np.array([1.0, 0.25]), 0.1
    kind = Kind(tuple(map(ConstantVelocity, noises, rates)), speed=1.0)
    model.adopt(KnowledgeBase(0, "test", Knowledge(default=kind)))
    filters = [KalmanFilter(4, 2) for _ in noises]
    for one, noise in zip(filters, noises, strict=True):
        one.F, one.H = np.kron(np.eye(2), [[1, step], [0, 1]]), np.kron(np.eye(2), [[1, 0]])
        one.Q = Q_continuous_white_noise(2, step, noise**2, block_size=2)
        one.P, one.R = np.diag([0.05**2, 1.0] * 2), 0.05**2 * np.eye(2)
    staying, shares = math.exp(-step * rates.sum()), rates / rates.sum()
    peer = IMMEstimator(filters, shares, staying * np.eye(2) + (1 - staying) * shares)
    watch(model, step, Detection((0.0, 0.0)))
    for x in [0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.5, 0.4, 0.3]:
        peer.predict()
        peer.update(np.array([x, 0.0]))
        row = watch(model, step, Detection((x, 0.0)))[1]
        assert (row.x_m, row.sigma_m**2) == pytest.approx((peer.x[0, 0], peer.P[0, 0]), rel=1e-6)


@pytest.mark.parametrize(
    ("hsv", "size", "ratio", "words"),
    [
        ((15, 10, 10), 0.149, 1.39, {"green", "small", "square"}),
        ((65, 200, 200), 0.15, 1.41, {"green", "medium", "rectangle"}),
        ((170, 180, 120), 0.25, 0.5, {"red", "medium", "rectangle"}),
        ((170, 240, 120), 0.251, 0.7, {"large", "square"}),
        (None, None, None, set()),
    ],
)
def test_predicates_are_grounded_by_table_2(hsv, size, ratio, words):
    model = model_with("table")
    watch(model, 0.5, Detection((1.0, 0.0), hsv=hsv, size=size, ratio=ratio))
    assert {word for word, _ in model.view().objects[0].predicates.values()} == words


def test_a_lone_false_detection_is_no_object(model):
    watch(model, 1, cup(0, 0))
    assert list(watch(model, 0.1, cup(0, 0), cup(3, 3))) == [1]
    watch(model, 1, cup(0, 0))
    assert model.view().counts[-1, 1] == pytest.approx(1, abs=0.01)


def test_an_object_out_of_view_stays_and_one_missing_in_view_goes(model):
    watch(model, 2, cup(0, 0))
    row = watch(model, 15, visible=NOWHERE)[1]
    assert (row.x_m, row.y_m, row.detected) == pytest.approx((0, 0, 0), abs=0.01)
    assert row.sigma_m < 0.1
    assert list(watch(model, 1, cup(0, 0))) == [1]
    assert list(watch(model, 2)) == [1]
    assert not watch(model, 12)


def test_weight_shifts_to_the_uniform_model_while_unseen():
    model = model_with("table")
    watch(model, 1, cup(1, 0))
    watch(model, 5, visible=NOWHERE)
    anywhere, there = model.view().census.where("cup").places
    assert anywhere.region == "scene"
    assert anywhere.probability / there.probability == pytest.approx(math.expm1(0.2 * 5), rel=0.02)
    assert model.view().objects[0].state == "moved"
    assert watch(model, 0.3, cup(1.7, 0.4))[1].x_m == pytest.approx(1.7)


def test_a_swap_in_place_is_told_by_colour_but_a_flicker_is_not(model):
    watch(model, 2, cup(0, 0))
    watch(model, 0.1, cup(0, 0, "blue"))
    assert list(watch(model, 1, cup(0, 0))) == [1]
    rows = watch(model, 2, cup(0, 0, "blue"))
    assert [(n, row.label) for n, row in rows.items() if row.detected] == [(2, "blue cup")]


def test_height_tells_stacked_objects_apart(model):
    watch(model, 1, Detection((0, 0, 0.5), 0.02), Detection((0, 0, 1.0), 0.02))
    rows = watch(model, 0.3, Detection((0, 0, 1.0), 0.02))
    assert [(round(row.z_m, 2), row.detected) for row in rows.values()] == [(0.5, 0), (1.0, 1)]
    assert watch(model, 1, Detection((5, 5)))[3].z_m is None


def test_the_robots_frame_is_turned_into_the_maps(model):
    row = watch(model, 0.5, cup(1, 0), pose=Pose(2, 3, math.pi / 2))[1]
    assert (row.x_m, row.y_m) == pytest.approx((2, 4))


def test_clusters_part_again_after_a_meeting(model):
    for x in np.linspace(-0.6, 0.6, 25):
        rows = watch(model, 0.1, Detection((x, 0.0), 0.02), Detection((-x, 0.03), 0.02))
    assert (rows[1].x_m, rows[2].x_m) == pytest.approx((0.6, -0.6), abs=0.02)
    assert len(model.beliefs.hypotheses.starts) == 2


def test_questions(model):
    tea = Detection((2.0, 0.0), 0.02, {"Tea-Box": 0.9})
    watch(model, 1, cup(0, 0), cup(1, 0, "blue"), tea)
    where = model.view().census.where
    (place,) = where("Where's the RED cup?").places
    assert (*place.position, place.probability) == pytest.approx((0, 0, 1), abs=0.01)
    assert {place.name for place in where("cups").places} == {"red cup 1", "blue cup 2"}
    assert [place.name for place in where("tea boxes").places] == ["Tea-Box 3"]
    assert [place.name for place in where("cup 2").places] == ["blue cup 2"]
    assert "“cup”" in where("red cpu").remark
    assert where("green cup").remark == "No such object has been seen"


def test_an_answer_sums_over_hypotheses(in_doubt):
    moved, new = open_nodes(in_doubt)[:2]
    places = in_doubt.view().census.where("cup").places
    assert moved.explanation == "Detection D1: red cup 1"
    assert "D1: new red cup" in new.explanation
    assert moved.probability + new.probability == pytest.approx(1, abs=0.01)
    assert [place.probability for place in places] == pytest.approx([1, new.probability], abs=0.01)


@pytest.mark.parametrize(
    ("node", "verdict"), [(0, "ruled out"), (1, "confirmed"), (2, "ruled out")]
)
def test_a_verdict_holds_and_can_be_taken_back(in_doubt, node, verdict):
    before = open_nodes(in_doubt)
    in_doubt.judge(Judge(TREE, before[node].key, verdict))
    assert len(watch(in_doubt, 0.5, visible=NOWHERE)) == 2
    assert verdict in {node.verdict for node in in_doubt.tree().nodes}
    in_doubt.judge(Judge(TREE, before[node].key, None))
    after = open_nodes(in_doubt)
    assert [node.key for node in after] == [node.key for node in before]
    assert after[0].probability == pytest.approx(before[0].probability, abs=0.01)
    assert len(in_doubt.view().objects) == 1


@pytest.mark.parametrize("still_there", [True, False])
def test_the_tree_remembers_how_a_doubt_was_settled(in_doubt, still_there):
    watch(in_doubt, 6, cup(1.6, 0), *[cup(0.8, 0)] * still_there)
    tree = in_doubt.tree()
    moved, new = (
        next(node for node in tree.nodes if node.label.startswith(words))
        for words in ("red cup 1 seen", "new red cup")
    )
    kept, dropped = (new, moved) if still_there else (moved, new)
    assert kept in tree.branch(tree.best)
    assert (dropped.parent, dropped.pruned, dropped.probability) == (kept.parent, True, 0)
    assert tree.nodes[0].label == "red cup 1 found"


def test_the_rivals_of_independent_doubts_share_out_their_parent():
    model = model_with("ants")
    for look, _ in ant_frames(Ants(12), seed=1, duration=3.0):
        model.observe(look, ORIGIN, WorldSettings())
        shares = {None: 1.0}
        for node in model.tree().nodes:
            shares[node.parent] -= node.probability
            shares[node.key] = node.probability
        assert min(shares.values()) > -1e-9


def test_an_old_doubt_is_settled(in_doubt):
    watch(in_doubt, 1.5, visible=NOWHERE, history=2.0)
    assert len(in_doubt.beliefs.hypotheses.cluster) == 1


def test_objects_survive_a_change_of_knowledge_and_method(model):
    watch(model, 1, cup(1, 0))
    model.adopt(KnowledgeBase(1.0, "ants", read_knowledge("ants")))
    assert model.view().objects[0].name == "red cup 1"
    assert list(watch(model, 1, cup(1, 0), method="paper")) == [1]


def test_the_number_of_anchors_is_bounded(model, monkeypatch):
    monkeypatch.setattr(beliefs, "MOST_ANCHORS", 5)
    for x in range(0, 100, 5):
        rows = watch(model, 0.3, cup(x, 0), visible=((x - 1, -1), (x + 1, -1), (x, 2)))
    assert [round(row.x_m) for row in rows.values()] == [75, 80, 85, 90, 95]


def test_neither_pickling_nor_viewing_changes_the_results():
    plain, copied = model_with("ants"), model_with("ants")
    for look, _ in ant_frames(Ants(12), seed=1, duration=2.0):
        copied = pickle.loads(pickle.dumps(copied))
        copied.tree()
        settings = WorldSettings()
        assert copied.observe(look, ORIGIN, settings) == plain.observe(look, ORIGIN, settings)


_amount = st.sampled_from([None, 0.0, 1e-300, 0.02, 0.3, 1e8, math.nan])
_place = st.sampled_from([0.0, 0.01, 0.2, 1.0, -1e8, math.inf])
_words = st.dictionaries(st.sampled_from(["", "cup", "person", "<b>"]), st.floats(0, 2), max_size=2)
_detection = st.builds(
    Detection,
    st.lists(_place, min_size=2, max_size=3).map(tuple),
    _amount,
    _words,
    _words,
    st.sampled_from([None, (0, 0, 0), (170, 200, 100), (1e8, 1e8, 1e8)]),
    _amount,
    _amount,
)
_look = st.builds(
    Objects,
    st.sampled_from([0.0, 0.1, 0.2, -5.0, 1e9]),
    st.lists(_detection, max_size=4).map(tuple),
    st.just("map"),
    st.none() | st.lists(st.tuples(_place, _place), max_size=5).map(tuple),
)


@limits(max_examples=20)
@given(st.lists(_look, min_size=1, max_size=6), st.sampled_from(["extended", "paper"]))
def test_no_input_breaks_it(looks, method):
    model = model_with("default")
    for look in 2 * looks:
        rows = model.observe(look, ORIGIN, WorldSettings(method=method))
        assert all(math.isfinite(r.x_m + r.sigma_m) for r in rows if isinstance(r, ObjectRow))
    kept = model.beliefs.hypotheses
    assert np.bincount(kept.cluster, kept.probability) == pytest.approx(1)
    assert all(0 <= node.probability <= 1 for node in model.tree().nodes)
    assert all(0 < place.probability <= 1 for place in model.view().census.where("?").places)


def test_a_height_that_was_never_measured_stays_unknown(model):
    for step in range(80):
        rows = watch(model, 0.1, cup(1 + step / 100, 1), Detection((3, step / 50), 0.01))
        assert all(one.height is None for one in model.view().objects)
        assert all(row.z_m is None for row in rows.values())
    assert len(rows) == 2
