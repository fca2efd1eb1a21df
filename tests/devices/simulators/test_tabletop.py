"""The paper's three experiments, from the scenario files through the whole pipeline."""

import math

import pytest

from benchmarks.world import ant_frames, identities, unmixed
from console.runtime import Run, Setup
from console.runtime.batch import play_through
from core.errors import InputError
from core.messages import Mark
from core.settings.world import WorldSettings
from core.world.model import ObjectRow
from devices.simulators.scenario import open_scenario
from devices.simulators.tabletop_ants import Ants
from resources import DEMOS

FIRST_CUP, SECOND_CUP = (1.0, 0.05), (1.55, -0.1)
RED_BOX, RED_CUP = (0.7, 0.25), (1.0, -0.15)


class Played:
    def __init__(self, name, **settings):
        run = Run(open_scenario(DEMOS / f"{name}.toml"), Setup({"world": settings}))
        self.outputs = [output for outputs in play_through(run) for output in outputs]
        self.notes = [output for output in self.outputs if isinstance(output, Mark)]

    def objects(self, time):
        return [row for row in self.outputs if isinstance(row, ObjectRow) and row.time_s == time]

    def number(self, time, place):
        near = [r for r in self.objects(time) if math.dist((r.x_m, r.y_m), place) < 0.06]
        return near[0].object_id if near else None


@pytest.mark.parametrize("method", ["extended", "paper"])
def test_cups_has_both_outcomes_by_the_knowledge_base_alone(method):
    new = Played("cups", method=method, knowledge="cups-new")
    moved = Played("cups", method=method, knowledge="cups-moved")
    for played in (new, moved):
        assert played.number(4, FIRST_CUP) == played.number(23, FIRST_CUP) == 3
        assert played.number(23, SECOND_CUP) == 4
    assert (new.number(15, FIRST_CUP), new.number(15, SECOND_CUP), new.notes) == (3, 4, [])
    assert (moved.number(15, FIRST_CUP), moved.number(15, SECOND_CUP)) == (None, 3)
    (note,) = moved.notes
    assert note.text == "Corrected: what was taken for cup 3 is cup 4"
    assert 17 <= note.time_s < 18


@pytest.mark.parametrize(("method", "fails"), [("paper", True), ("extended", False)])
def test_table_fails_twice_as_published_and_not_when_extended(method, fails):
    played = Played("table", method=method)
    assert (played.number(20, RED_CUP) == played.number(10, RED_BOX)) == fails
    before = {row.object_id for row in played.objects(27)}
    assert len(before) == 4
    assert any(row.object_id not in before for row in played.objects(31)) == fails
    if not fails:
        assert {row.object_id for row in played.objects(34)} == before
        assert played.number(39, (1.35, 0.22)) == played.number(10, (1.35, 0.22))


def test_ants_enter_leave_hide_and_merge():
    frames = list(ant_frames(Ants(6, 2, 1, occlusions=0.05), seed=0, duration=30.0))
    assert (len(frames[0].truth), len(frames[-1].truth)) == (4, 5)
    assert any(one.size > 0.017 for look, _ in frames for one in look.seen)
    assert unmixed(identities(frames[:200], WorldSettings()))


def test_mixed_identities_are_noticed():
    assert unmixed({"a": [1, 2, 1], "b": [2, 1, 2], "c": []})
    assert not unmixed({"a": [1, 2], "b": [2, 1]})
    assert not unmixed({"a": [1, 3]})
    assert not unmixed({"a": [1], "b": [1]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("table = [[1, 1], [0, 0]]", "table: give the lower left"),
        ("table = [[0, 0], [1, 1]]\nants = {count = 1, entering = 2}", "ants.count"),
        ("table = [[0, 0], [1, 1]]\nobjects = [{name = 'a', path = [[1,0,0], [1,0,0]]}]", "ascend"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, text, message):
    path = tmp_path / "mine.toml"
    path.write_text(f"kind = 'tabletop'\nduration = 1\n{text}", encoding="utf-8")
    with pytest.raises(InputError, match=message):
        open_scenario(path)
