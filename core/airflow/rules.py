"""The naive physics: flows are traced step by step, by rules that a person would give.

Points and directions are complex numbers, so that `1j * heading` points left. Lengths are metres
in the paper's room, times `Space.scale`; speeds are in units of the inlet's.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.airflow.questions import Answer, Doubts, Question
from core.airflow.space import Opening, Space, Surface, as_complex, as_points
from core.geometry import Floats

STEP = 0.05  # m
SPREAD = 0.03  # growth of the half-width per metre
WIDEST = 0.16  # m of half-width
NARROWEST = 0.05  # m of half-width
STRONG = 0.45  # only a flow this fast raises a question
SPENT = 0.15  # a flow this slow is traced no further
WALL_DRAG = 0.15  # share of its speed that a flow loses along a metre of wall
CORNER_DRAG = 0.2  # share of its speed that a flow loses in turning a radian in a corner
LETS_GO = math.radians(35)  # a flow follows a convex surface through this angle
LEE_CURL = 0.3  # rad/m, with which a flow that has left an obstacle curls in behind it
LOOK_AHEAD = 0.35  # m, at which a flow feels an obstacle
SHAVED = 0.2  # share of a flow that an obstacle at its edge redirects
SURPLUS = 0.25  # share of a flow that an outlet cannot take
YOUNG = 8  # steps for which a new flow is not said to meet the flows that it came from
MOST_FLOWS = 12  # for each inlet
MOST_STEPS = 300


class Flow(NamedTuple):
    """A traced flow. `ages` is the distance from the inlet, and `fate` says how it ends."""

    points: Floats  # (n, 2)
    speeds: Floats
    half_widths: Floats
    ages: Floats
    fate: str


@dataclass(eq=False)
class _Head:
    """The leading edge of a flow that is being traced, and the trail behind it."""

    name: str
    position: complex
    heading: complex
    speed: float
    half_width: float
    age: float = 0.0
    pursuit: float = 0.0  # how keenly it bends to an outlet; 1 is the arc that ends there
    side: int = 0  # of the surface that it follows: 1 left, -1 right, 0 none
    turned: float = 0.0  # round a convex surface
    lee: complex | None = None  # the heading to which it curls back
    aim: complex | None = None  # a point beside an obstacle that it is to pass
    outlet: Opening | None = None  # that it has run past
    met: set[int] = field(default_factory=set)  # obstacles that it has already dealt with
    passed: set[int] = field(default_factory=set)  # and those of them that no longer stop it
    trail: list[tuple[complex, float, float, float]] = field(default_factory=list)
    fate: str = ""


class Tracer:
    """Traces all flows at once. Where a rule could go either way it takes the answer given for that
    question, or else the likeliest; `asked` lists the questions in the order they came up."""

    def __init__(
        self, space: Space, inlets: frozenset[int], doubts: Doubts, answers: Mapping[str, str]
    ) -> None:
        self.asked: list[Question] = []
        self._space, self._doubts, self._answers = space, doubts, answers
        self._step = STEP * space.scale
        self._outlets = [duct for n, duct in enumerate(space.openings) if n not in inlets]
        self._corners = [as_complex(np.array(ring.coords)) for ring in space.rings]
        self._visited: dict[tuple[int, int], tuple[_Head, int, complex]] = {}
        self._arrivals: dict[int, list[_Head]] = {}  # by outlet
        self._heads = [self._jet(space.openings[number]) for number in sorted(inlets)]
        self._most = MOST_FLOWS * len(inlets)

    def flows(self) -> tuple[Flow, ...]:
        self._run()
        for number, arrivals in self._arrivals.items():
            self._spill(self._outlets[number], arrivals)
        self._run()
        return tuple(_flow(head) for head in self._heads if len(head.trail) > 2)

    def _run(self) -> None:
        for _ in range(MOST_STEPS):
            for head in [head for head in self._heads if not head.fate]:
                self._advance(head)

    def _decide(self, question: Question) -> Answer:
        if len(question.answers) > 1:
            self.asked.append(question)
        given = self._answers.get(question.key)
        return next((one for one in question.answers if one.key == given), question.answers[0])

    def _jet(self, duct: Opening) -> _Head:
        """A jet leaves an inlet squarely, and may bend towards an outlet."""
        head = _Head(duct.name, duct.middle, duct.inward, 1.0, duct.width / 2)
        outlet = self._nearest_outlet(head)
        off_axis = abs(cmath.phase((outlet.middle - duct.middle) / duct.inward))
        head.pursuit = self._decide(self._doubts.bend(duct, outlet, off_axis)).value
        return head

    def _advance(self, head: _Head) -> None:
        if head.fate:
            return
        head.trail.append((head.position, head.speed, head.half_width, head.age))
        outlet = self._nearest_outlet(head)
        reach = outlet.width / 2 + head.half_width + self._step
        if abs(outlet.middle - head.position) < reach and outlet is not head.outlet:
            head.trail.append((outlet.middle, *head.trail[-1][1:]))
            head.fate = f"leaves by {outlet.name}"
            self._arrivals.setdefault(self._outlets.index(outlet), []).append(head)
        elif head.speed < SPENT:
            head.fate = "fades"
        elif head.side:
            self._follow(head)
        else:
            self._fly(head, outlet)
        if not head.fate:
            self._move(head)
            self._meet_flows(head)

    def _spill(self, outlet: Opening, arrivals: list[_Head]) -> None:
        """The air that flows have dragged along to an outlet cannot leave with them. It runs on
        along the wall; or, if they come from both sides, merges and leaves the wall."""
        sides = {1 if (head.heading / outlet.inward).imag > 0 else -1 for head in arrivals}
        side, strongest = sum(sides), max(arrivals, key=lambda head: head.speed)
        onward = 1j * side * outlet.inward
        if surplus := self._branch(
            strongest, SURPLUS if side else 1.0, side, onward or outlet.inward
        ):
            clear = surplus.half_width if side else outlet.width
            surplus.position = outlet.middle + onward * outlet.width / 2 + outlet.inward * clear
            surplus.outlet, surplus.lee, surplus.pursuit = outlet, None, 0.0
            surplus.age = min(surplus.age, self._space.scale)  # the outlet shows where it starts
            surplus.trail.clear()

    def _move(self, head: _Head) -> None:
        """A flow spreads as it goes, and slows so as to keep its momentum."""
        head.position += head.heading * self._step
        head.age += self._step
        wider = head.half_width + SPREAD * self._step
        head.speed *= math.sqrt(head.half_width / wider)
        head.half_width = min(wider, max(head.half_width, WIDEST * self._space.scale))
        surface = self._space.surface(head.position)
        if surface.distance < self._step / 2 and head.age > 2 * self._step:
            head.position += surface.normal * (self._step / 2 - surface.distance)

    def _fly(self, head: _Head, outlet: Opening) -> None:
        """A free flow bends gently, until it meets a surface."""
        if head.aim is not None and ((head.aim - head.position) / head.heading).real < self._step:
            head.aim = None
        if head.aim is not None:
            turn = _arc(head, head.aim) * self._step
        elif head.lee is not None:
            most = LEE_CURL * STEP
            turn = min(max(cmath.phase(head.lee / head.heading), -most), most)
        else:
            turn = head.pursuit * _arc(head, outlet.middle) * self._step
        head.heading *= cmath.rect(1, turn)
        if head.speed > STRONG and head.aim is None:
            self._feel_ahead(head)
        surface = self._space.surface(head.position)
        closing = -(head.heading / surface.normal).real
        if surface.distance < head.half_width and closing > 0 and surface.body not in head.passed:
            self._strike(head, surface)

    def _feel_ahead(self, head: _Head) -> None:
        """An obstacle ahead lets a flow pass, shaves a part off it, or stands in its way."""
        scale = self._space.scale
        ahead = head.position + head.heading * LOOK_AHEAD * scale / 2
        surface = self._space.surface(ahead)
        near = surface.distance < head.half_width + LOOK_AHEAD * scale / 2
        if not (near and surface.body and surface.body not in head.met):
            return
        corners = (self._corners[surface.body] - head.position) / head.heading
        side = 1 if corners.imag.max() > -corners.imag.min() else -1  # on which most of it lies
        edge = complex(corners[(side * corners.imag + 0.1 * corners.real).argmin()])
        if edge.real <= 0:
            return
        head.met.add(surface.body)
        place = head.position + head.heading * edge
        gap = side * edge.imag
        answer = self._decide(
            self._doubts.obstacle(head.name, surface.body, place, gap, head.half_width)
        )
        if answer.key == "blocked":
            return
        head.passed.add(surface.body)
        if gap < head.half_width:
            head.aim = place - 1j * side * head.heading * head.half_width
        if answer.key == "redirected":
            front = head.position + head.heading * complex(corners.real.min(), edge.imag)
            start = front + head.heading * (1j * side - 1) * NARROWEST * scale
            if branch := self._branch(head, SHAVED, -side, 1j * side * head.heading):
                branch.position = start
                head.speed *= math.sqrt(1 - SHAVED)

    def _strike(self, head: _Head, surface: Surface) -> None:
        """A flow splits at a surface met squarely, unevenly at a slant, and clings to one that it
        grazes. The shares (1 +- sin a) / 2 conserve momentum along the surface."""
        along = (head.heading / surface.normal).imag
        side = 1 if along > 0 else -1
        slant = math.asin(min(abs(along), 1.0))
        question = self._doubts.strike(head.name, surface.body, head.position, slant)
        answer = self._decide(question) if head.speed > STRONG else question.answers[0]
        tangent = 1j * side * surface.normal
        if answer.key == "splits":
            share = (1 + abs(along)) / 2
            self._branch(head, share, side, tangent)
            self._branch(head, 1 - share, -side, -tangent)
            head.fate = "splits"
        else:
            head.lee = head.heading if surface.body else None
            head.side, head.heading, head.turned = side, tangent, 0.0
            head.speed *= 1 - CORNER_DRAG * math.cos(slant)

    def _follow(self, head: _Head) -> None:
        """A flow follows a surface, turns in a concave corner, and leaves a convex one."""
        surface = self._space.surface(head.position)
        tangent = 1j * head.side * surface.normal
        convex = head.side * cmath.phase(tangent / head.heading)
        head.speed *= (1 - WALL_DRAG * STEP) * (1 - CORNER_DRAG * max(-convex, 0))
        if convex > 0 and head.turned + convex > LETS_GO:
            head.heading *= cmath.rect(1, head.side * (LETS_GO - head.turned))
            head.side = 0
            head.met.add(surface.body)
            head.passed = {surface.body} - {0}
            return
        head.turned = max(head.turned + convex, 0.0)
        head.heading = tangent
        head.position += surface.normal * (head.half_width - surface.distance) / 3
        if not surface.body:
            head.lee = None

    def _meet_flows(self, head: _Head) -> None:
        """Oncoming flows merge and go off sideways. A flow that runs into another joins it, and
        closes a sector if that is its own ancestor."""
        spot = head.position / (2 * self._step)
        column, row = round(spot.real), round(spot.imag)
        around = [(column + x, row + y) for x, y in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))]
        for other, when, heading in filter(None, map(self._visited.get, around)):
            recent = len(other.trail) - when < YOUNG
            if len(head.trail) < YOUNG or (other is head and recent):
                continue
            angle = abs(cmath.phase(heading / head.heading))
            if recent and not other.fate:
                question = self._doubts.meeting(head.name, other.name, head.position, angle)
                strong = min(head.speed, other.speed) > STRONG
                if (self._decide(question) if strong else question.answers[0]).key == "oncoming":
                    self._merge(head, other)
                    return
            if other is head or head.speed <= other.trail[when][1]:
                head.fate = "joins"
                return
        self._visited[column, row] = head, len(head.trail) - 1, head.heading

    def _merge(self, head: _Head, other: _Head) -> None:
        push = head.heading * head.speed + other.heading * other.speed
        away = self._space.surface(head.position).normal if head.side else 1j * head.heading
        if not head.side and (push / away).real < 0:
            away = -away
        if merged := self._branch(
            head, 1.0, 0, cmath.rect(1, cmath.phase(push + away * head.speed))
        ):
            merged.speed, merged.lee = (1 - CORNER_DRAG) * (head.speed + other.speed) / 2, None
        head.fate = other.fate = "merges"

    def _branch(self, parent: _Head, share: float, side: int, heading: complex) -> _Head | None:
        """A new flow with a share of another's air."""
        if len(self._heads) >= self._most:
            return None
        name = f"{parent.name}.{len(self._heads)}"
        half_width = max(parent.half_width * math.sqrt(share), NARROWEST * self._space.scale)
        speed = parent.speed * math.sqrt(share)
        head = _Head(name, parent.position, heading, speed, half_width, parent.age, parent.pursuit)
        head.side, head.lee, head.met = side, parent.heading, set(parent.met)
        head.trail.append((parent.position, speed, half_width, parent.age))
        self._heads.append(head)
        return head

    def _nearest_outlet(self, head: _Head) -> Opening:
        return min(self._outlets, key=lambda duct: abs(duct.middle - head.position))


def _flow(head: _Head) -> Flow:
    points, speeds, half_widths, ages = map(np.array, zip(*head.trail, strict=True))
    return Flow(as_points(points), speeds, half_widths, ages, head.fate or "fades")


def _arc(head: _Head, goal: complex) -> float:
    """The curvature of the circle along a flow's heading that passes through a point."""
    offset = (goal - head.position) / head.heading
    return 2 * offset.imag / max(abs(offset) ** 2, 1e-9)
