"""Shapes in map metres, with which an estimator shows a hypothesis without knowing the window."""

from typing import Literal

import msgspec

from core.geometry import Floats, Point

# A role in the palette, or a number for "the nth distinct colour", such as an identity.
Ink = Literal["text", "muted", "accent", "good", "warning", "caution"] | int


class Line(msgspec.Struct, frozen=True):
    points: Floats  # (n, 2)
    ink: Ink = "accent"
    width: float = 1.5  # pixels
    dashed: bool = False
    arrow: bool = False


class Area(msgspec.Struct, frozen=True):
    outline: Floats  # (n, 2)
    ink: Ink = "accent"
    opacity: float = 0.2


class Ellipse(msgspec.Struct, frozen=True):
    """The region that holds 95 % of a Gaussian."""

    centre: Point
    covariance: Floats  # (2, 2)
    ink: Ink = "accent"


class Spot(msgspec.Struct, frozen=True):
    """A dot, or with a heading a dart, of a fixed size on the screen."""

    position: Point
    label: str = ""
    ink: Ink = "accent"
    heading: float | None = None


Shape = Line | Area | Ellipse | Spot
Sketch = tuple[Shape, ...]
