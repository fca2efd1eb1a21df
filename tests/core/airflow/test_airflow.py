import math

import numpy as np
import pytest
import shapely
from shapely import affinity

from benchmarks.odour import GADEN_EYES, agreement
from core.airflow.field import Field
from core.airflow.mesh import solve_banded
from core.airflow.model import Airflow
from core.airflow.questions import Doubts
from core.airflow.rules import Tracer
from core.airflow.sectors import find_sectors
from core.airflow.space import Space
from core.airflow.transport import spread
from core.airflow.tree import AirflowTree
from core.geometry import direction, length, rotate, wrap
from core.messages.maps import Duct, Room
from devices.geojson import read_map

WALLS = shapely.box(0, 0, 3, 2)
WEST, EAST = Duct("W", (0, 0.9), (0, 1.1), "inlet"), Duct("E", (3, 0.9), (3, 1.1), "outlet")
UNKNOWN = tuple(Duct(duct.name, duct.start, duct.end) for duct in (WEST, EAST))
BLOCK = shapely.box(1.3, 0.7, 1.6, 1.3)


def grow(*obstacles, ducts=(WEST, EAST), walls=WALLS, most=16, further=True, map_error=0.04):
    space = Space(Room(0.0, walls, obstacles, ducts))
    return AirflowTree(space, Doubts(space.scale, map_error, further), most)


def trace(*obstacles, ducts=(WEST, EAST), answers=None):
    space = Space(Room(0.0, WALLS, obstacles, ducts))
    return Tracer(space, frozenset({0}), Doubts(1.0, 0.04), answers or {}).flows()


def test_a_jet_runs_straight_spreads_and_keeps_its_momentum():
    jet = trace()[0]
    assert jet.fate == "leaves by E"
    assert jet.points[:, 1] == pytest.approx(1.0)
    assert jet.half_widths[20] == pytest.approx(0.1 + 0.03 * 1.0)
    assert jet.speeds[:30] ** 2 * jet.half_widths[:30] == pytest.approx(0.1)


def test_a_jet_splits_at_a_wall_met_squarely_and_turns_in_the_corners():
    behind = Duct("E", (0, 0.1), (0, 0.3), "outlet")
    jet, first, second = trace(ducts=(WEST, behind), answers={"bend W": "straight"})[:3]
    assert jet.fate == "splits"
    for flow in (first, second):
        assert flow.points[-1, 0] < 2.3
        assert abs(flow.points[-1, 1] - 1) > 0.75
    assert (first.points[-1, 1] - 1) * (second.points[-1, 1] - 1) < 0


def test_a_slanted_face_takes_more_of_the_flow_the_way_that_it_leans():
    leaning = affinity.rotate(shapely.box(1.4, 0.5, 1.6, 1.5), -20)
    _, more, less = trace(leaning)[:3]
    shares = np.array([more.speeds[0], less.speeds[0]]) ** 2
    assert shares[0] / shares.sum() == pytest.approx((1 + math.sin(math.radians(20))) / 2, abs=0.01)
    assert more.points[5, 1] > 1 > less.points[5, 1]


def test_flows_leave_a_convex_corner_and_merge_where_they_meet():
    flows = trace(BLOCK)
    assert flows[1].speeds == pytest.approx(flows[2].speeds, rel=0.02)
    assert all(np.abs(flow.points[:, 1] - 1).max() > 0.8 for flow in flows[1:3])
    assert flows[-1].points[:8, 1] == pytest.approx(1.0)  # off the far wall, back into the wake
    assert (np.diff(flows[-1].points[:8, 0]) < 0).all()


def test_opposed_jets_merge_and_go_off_sideways():
    ducts = (WEST, Duct("E", EAST.start, EAST.end, "inlet"), Duct("N", (1.4, 2), (1.6, 2)))
    space = Space(Room(0.0, WALLS, (), ducts))
    answers = {"bend W": "straight", "bend E": "straight"}
    west, east, merged = Tracer(space, frozenset({0, 1}), Doubts(1.0, 0.04), answers).flows()[:3]
    assert (west.fate, east.fate, merged.fate) == ("merges", "merges", "leaves by N")


def test_a_straight_jet_drives_a_sector_on_each_side():
    sectors = sorted(grow(most=1).airflows[0].sectors[:2], key=lambda sector: sector.centre[1])
    assert [sector.clockwise for sector in sectors] == [True, False]
    assert sectors[0].centre[1] < 0.9 < 1.1 < sectors[1].centre[1]


def test_sectors_and_layers_of_a_known_stream_function():
    space = Space(Room(0.0, WALLS))
    x, y = space.mesh.nodes.T
    field = Field(space, np.sin(math.tau * x / 3) * np.sin(math.pi * y / 2))
    west, east = sorted(find_sectors(field), key=lambda sector: sector.centre)
    assert np.array([west.centre, east.centre]) == pytest.approx(
        np.array([(0.75, 1), (2.25, 1)]), abs=0.02
    )
    assert (west.clockwise, east.clockwise) == (False, True)
    assert all(shapely.LinearRing(layer).is_ccw for layer in west.layers)
    assert 2.5 < west.area.area < 3
    assert field.at(np.array([[0.75, 0.5]]))[0] == pytest.approx((math.pi / 8**0.5, 0), abs=0.02)


def test_front_sectors_feed_the_wake_more_than_it_feeds_them():
    airflow = grow(BLOCK, most=1).airflows[0]
    front = np.array([sector.centre[0] < 1.3 for sector in airflow.sectors])
    assert airflow.shares[front][:, ~front].mean() > 3 * airflow.shares[~front][:, front].mean()
    assert not any(front[sink] and not front[source] for source, sink in airflow.feeds)


@pytest.mark.parametrize("seed", range(6))
def test_any_polygon_conserves_air_and_gas(seed):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, math.tau, 7, endpoint=False) + random.uniform(0, 0.6, 7)
    size = random.choice([0.5, 2, 30])
    walls = shapely.Polygon(
        np.c_[np.cos(angles), np.sin(angles)] * random.uniform(0.6, 1, (7, 1)) * size
    )
    corners = np.array(walls.exterior.coords)
    ducts = tuple(
        Duct(
            str(side),
            *(
                tuple(corners[side] + share * (corners[side + 1] - corners[side]))
                for share in (0.4, 0.6)
            ),
        )
        for side in range(0, 2 * (2 + seed % 3), 2)
    )
    tree = grow(shapely.Point(0, 0).buffer(size / 6), walls=walls, ducts=ducts, most=3)
    mesh = tree.space.mesh
    for airflow in tree.airflows:
        assert airflow.field.on_faces[mesh.rim] == pytest.approx(airflow.inflow[mesh.rim], abs=1e-3)
        assert all(
            walls.buffer(size / 20).contains(shapely.LineString(flow.points))
            for flow in airflow.flows
        )
    gas = spread(airflow.field, mesh.sampler(np.array([[size / 3, 0]])).T.toarray())[:, 0]
    leaving = (np.where(mesh.air[mesh.behind], 1, -1) * airflow.inflow * mesh.width).clip(min=0)
    inside = np.where(mesh.air[mesh.behind], mesh.behind, mesh.ahead)
    assert leaving @ gas[inside] / leaving.sum() == pytest.approx(1, abs=0.03)


def test_the_airflow_turns_with_the_room():
    angle, places = 0.5, np.array([(0.5, 1.0), (0.7, 1.8), (0.7, 0.2), (2.2, 1.8), (2.2, 0.2)])
    walls, block = (affinity.rotate(one, angle, (0, 0), True) for one in (WALLS, BLOCK))
    ducts = tuple(
        Duct(one.name, *map(tuple, rotate([one.start, one.end], angle)), one.role)
        for one in (WEST, EAST)
    )
    upright = grow(BLOCK, most=1).airflows[0].field.at(places)
    turned = (
        grow(block, walls=walls, ducts=ducts, most=1).airflows[0].field.at(rotate(places, angle))
    )
    assert np.abs(wrap(direction(turned) - direction(upright) - angle)).max() < math.radians(10)


def test_a_wall_thinner_than_a_cell_stops_gas():
    space = Space(Room(0.0, WALLS, (shapely.box(1.5, 0, 1.505, 1.7),)))
    mesh = space.mesh
    assert not (mesh.open & (mesh.axis == 0) & (length(mesh.middles - (1.5, 0.5)) < 0.05)).any()
    assert (mesh.centres[mesh.sampler(np.array([[1.48, 0.5]])).indices, 0] < 1.5).all()


def test_gas_in_a_uniform_channel_is_even_downwind_and_absent_upwind():
    ducts = Duct("W", (0, 0), (0, 0.4), "inlet"), Duct("E", (6, 0), (6, 0.4), "outlet")
    space = Space(Room(0.0, shapely.box(0, 0, 6, 0.4), (), ducts))
    mesh, x = space.mesh, space.mesh.centres[:, 0]
    across = (x == x[np.abs(x - 3).argmin()]).astype(float)
    gas = spread(Field(space, mesh.nodes[:, 1].copy()), (across / across.sum())[:, None])[:, 0]
    assert gas[x > 3.1] == pytest.approx(1, abs=1e-3)
    assert gas[x < 2.8] == pytest.approx(0, abs=1e-6)


def test_the_banded_solver_agrees_with_a_dense_one():
    random = np.random.default_rng(0)
    rows = random.integers(0, 30, 400)
    columns, values = (rows + random.integers(-3, 4, 400)).clip(0, 29), random.normal(size=400)
    dense, right = np.zeros((30, 30)), random.normal(size=(30, 2))
    np.add.at(dense, (rows, columns), values)
    assert solve_banded(rows, columns, values, right) == pytest.approx(
        np.linalg.solve(dense, right)
    )


@pytest.mark.parametrize(("roles", "roots"), [("??", 2), ("???", 6), ("i??", 3), ("io", 1)])
def test_a_root_for_each_possible_set_of_directions(roles, roots):
    named = {"?": None, "i": "inlet", "o": "outlet"}
    ducts = tuple(
        Duct(str(n), (0.4 + n, 0), (0.6 + n, 0), named[role]) for n, role in enumerate(roles)
    )
    tree = grow(ducts=ducts, most=roots)
    assert len({root.inlets for root in tree.roots}) == roots
    assert tree.priors == pytest.approx(1 / roots)


def test_the_tree_is_bounded_and_siblings_sum_to_their_parent():
    ducts = UNKNOWN[0], Duct("N", (2.2, 2), (2.4, 2))
    tree = grow(shapely.box(1.2, 1.2, 1.5, 1.5), ducts=ducts, most=7)
    assert 5 < len(tree.leaves) <= 7
    for node in tree.nodes:
        assert tree.priors[node.leaves].sum() == pytest.approx(node.prior)
    many = tuple(Duct(str(n), (0.07 * n, 0), (0.07 * n + 0.05, 0)) for n in range(40))
    assert grow(ducts=many, most=2).roots_left_out


@pytest.mark.parametrize(("gap", "priors"), [(0.04, [1]), (0.12, [0.5, 0.5]), (0.3, [1])])
def test_the_paper_branches_evenly_and_only_in_the_ambiguous_band(gap, priors):
    tree = grow(shapely.box(0.6, 1 + gap, 0.9, 1.6), further=False)
    assert tree.priors == pytest.approx(priors)


def test_a_worse_map_makes_a_clear_obstacle_doubtful():
    beside = shapely.box(0.6, 1.22, 0.9, 1.6)
    labels = [
        {node.label for node in grow(beside, map_error=error, most=3).nodes}
        for error in (0.0, 0.15)
    ]
    assert ["Grazes #1" in one for one in labels] == [False, True]


def test_best_first_descent_is_not_the_likeliest_leaf():
    ducts = Duct("W", WEST.start, WEST.end), Duct("N", (2.2, 2), (2.4, 2))
    tree = grow(ducts=ducts, most=4)
    branched, plain = sorted(tree.roots, key=lambda root: -len(root.leaves))
    chances = np.zeros(4)
    chances[branched.leaves], chances[plain.leaves] = (0.15, 0.25, 0.2), 0.4
    assert tree.best(chances) == branched.leaves[1]


def test_without_a_through_flow_the_air_is_still():
    tree = grow(ducts=(WEST, Duct("pillar", (1, 1), (1.2, 1))))
    assert [leaf.label for leaf in tree.leaves] == ["Still air"]
    assert tree.space.stray_ducts == ("pillar",)
    assert not tree.airflows[0].field.stream.any()
    assert Airflow(tree.space, frozenset(), ()).feeds == ()


def test_the_four_sectors_of_the_gaden_room(data):
    space = Space(read_map(data / "gaden-central-obstacle" / "room.geojson"))
    airflow = AirflowTree(space, Doubts(space.scale, 0.04), 1).airflows[0]
    gaps = length(GADEN_EYES[:, None] - [sector.centre for sector in airflow.sectors])
    assert sorted(gaps.argmin(axis=1)) == [0, 1, 2, 3] == list(range(len(airflow.sectors)))
    assert gaps.min(axis=1).max() < 1.0


@pytest.mark.parametrize("room", ["room_03", "room_07"])
def test_some_leaf_matches_the_reference_wind(data, room):
    folder = data / "rooms" / room
    space = Space(read_map(folder / "true_room.geojson"))
    tree = AirflowTree(space, Doubts(space.scale, 0.04), 3)
    assert max(agreement(one.field, folder / "field.csv.gz") for one in tree.airflows) > 0.85
