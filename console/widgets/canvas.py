"""Drawing in map metres. Widths, sizes and text are in pixels, whatever the zoom."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from console.widgets.lettering import house_font, lettering
from console.widgets.outlines import outline_between, polygon
from console.widgets.theme import Palette
from core.geometry import Floats, Point, direction, rotate, unit
from core.sketch import Area, Ellipse, Line, Shape, Spot

Colour = str | int | QColor  # a role of the palette, the nth distinct colour, or any colour
SIGMAS_95 = math.sqrt(5.991)  # of a two-dimensional Gaussian
_CIRCLE = unit(np.linspace(0, math.tau, 49))
_DART = np.array([[10.0, 0.0], [-7.0, 6.5], [-3.5, 0.0], [-7.0, -6.5]])
_ARROW_HEAD = np.array([[0.0, 0.0], [-8.0, 4.0], [-8.0, -4.0]])
_MARGIN = 14  # pixels round the text in the corners


@dataclass(frozen=True)
class Camera:
    """`anchor`, a point of the map, lies at `pixel`; the direction `up` points up the screen."""

    anchor: Point
    pixel: Point
    scale: float  # pixels a metre
    up: float = math.pi / 2

    @cached_property
    def _matrix(self) -> Floats:
        return rotate(np.eye(2), math.pi / 2 - self.up) * (self.scale, -self.scale)

    def to_screen(self, points: ArrayLike) -> Floats:
        return np.asarray(np.subtract(points, self.anchor) @ self._matrix + self.pixel)

    def to_map(self, pixels: ArrayLike) -> Floats:
        turned = np.subtract(pixels, self.pixel) / (self.scale, -self.scale)
        return np.asarray(rotate(turned, self.up - math.pi / 2) + self.anchor)

    def toward(self, angle: ArrayLike) -> Floats:
        """Directions of the map as unit vectors on the screen."""
        return np.asarray(unit(np.add(angle, math.pi / 2 - self.up)) * (1, -1))

    def transform(self) -> QTransform:
        transform = QTransform().translate(*self.pixel).scale(self.scale, -self.scale)
        return transform.rotateRadians(math.pi / 2 - self.up).translate(
            -self.anchor[0], -self.anchor[1]
        )

    @classmethod
    def fitting(cls, points: Floats, rect: QRectF) -> "Camera":
        low, high = points.min(axis=0), points.max(axis=0)
        width, height = np.maximum(high - low, 1e-3).tolist()
        x, y = ((low + high) / 2).tolist()
        scale = min(rect.width() / width, rect.height() / height)
        return cls((x, y), (rect.center().x(), rect.center().y()), scale)


class Canvas:
    """One frame of a plan view. `painter` is in pixels, for whatever is not offered here."""

    def __init__(
        self, painter: QPainter, rect: QRectF, camera: Camera, palette: Palette, flash: bool = True
    ) -> None:
        self.painter, self.rect, self.camera, self.palette = painter, rect, camera, palette
        self.flash = flash  # whether flashing things are in their bright phase
        self.moment = math.inf  # of the input, up to which a sweep is to be shown
        self.density = painter.deviceTransform().m11()  # the screen's dots to a pixel
        self._labels: list[QRectF] = []
        self._corners: dict[str, float] = {}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def pen(
        self, ink: Colour, width: float = 1.0, dashed: bool = False, opacity: float = 1.0
    ) -> None:
        """Outline what is drawn next, with no fill. Qt draws a width of 1 fastest by far."""
        pen = QPen(self.palette.colour(ink, opacity), width * self.density)
        pen.setCosmetic(True)  # its width is then in the screen's dots
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if dashed:
            pen.setDashPattern([6 / width, 6 / width])
        self.painter.setPen(pen)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)

    def fill(self, ink: Colour, opacity: float = 1.0) -> None:
        """Fill what is drawn next, with no outline."""
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(self.palette.colour(ink, opacity))

    def line(
        self,
        points: ArrayLike,
        ink: Colour,
        width: float = 1.5,
        dashed: bool = False,
        opacity: float = 1.0,
        arrow: bool = False,
    ) -> None:
        pixels = self.camera.to_screen(np.reshape(points, (-1, 2)))
        self.pen(ink, width, dashed, opacity)
        self.painter.drawPolyline(polygon(pixels))
        if arrow and len(pixels) > 1:
            head = rotate(_ARROW_HEAD, float(direction(pixels[-1] - pixels[-2])))
            self.fill(ink, opacity)
            self.painter.drawPolygon(polygon(head * (0.6 + 0.2 * width) + pixels[-1]))

    def segments(
        self,
        starts: ArrayLike,
        ends: ArrayLike,
        ink: Colour,
        width: float = 1.0,
        dashed: bool = False,
        opacity: float = 1.0,
    ) -> None:
        """Many separate lines in one call."""
        pairs = np.stack(np.broadcast_arrays(starts, ends), axis=-2).reshape(-1, 2)
        self.pen(ink, width, dashed, opacity)
        self.painter.drawLines([QPointF(x, y) for x, y in self.camera.to_screen(pairs).tolist()])

    def dots(self, points: ArrayLike, ink: Colour, size: float = 3.0, opacity: float = 1.0) -> None:
        self.pen(ink, size, opacity=opacity)
        self.painter.drawPoints(polygon(self.camera.to_screen(np.reshape(points, (-1, 2)))))

    def area(self, outline: ArrayLike, ink: Colour, opacity: float = 0.2) -> None:
        self.fill(ink, opacity)
        self.painter.drawPolygon(polygon(self.camera.to_screen(outline)))

    def circle(self, centre: ArrayLike, pixels: float) -> None:
        """With the present pen or fill."""
        self.painter.drawEllipse(QPointF(*self.camera.to_screen(centre).tolist()), pixels, pixels)

    def rings(self, centre: ArrayLike, radii: Iterable[float], ink: Colour) -> None:
        """Large circles, a pixel wide. On a fine screen, hairlines side by side are quickest."""
        middle, dot = QPointF(*self.camera.to_screen(centre).tolist()), 1 / self.density
        self.pen(ink, dot)
        for radius in radii:
            for step in range(round(self.density)):
                self.painter.drawEllipse(middle, radius + step * dot, radius + step * dot)

    def ellipse(
        self, centre: ArrayLike, covariance: Floats, ink: Colour, opacity: float = 0.12
    ) -> None:
        """The region that holds 95 % of a Gaussian."""
        variances, axes = np.linalg.eigh(covariance)
        outline = (_CIRCLE * SIGMAS_95 * np.sqrt(np.maximum(variances, 0))) @ axes.T + centre
        self.area(outline, ink, opacity)
        self.line(outline, ink, 1.0)

    def spot(self, position: ArrayLike, ink: Colour, heading: float | None = None) -> None:
        self.fill(ink)
        if heading is None:
            self.circle(position, 4.0)
        else:
            dart = rotate(_DART, float(direction(self.camera.toward(heading))))
            self.painter.drawPolygon(polygon(dart + self.camera.to_screen(position)))

    def region(
        self,
        geometry: shapely.Geometry,
        fill: Colour | None,
        edge: Colour | None,
        width: float = 1.0,
    ) -> None:
        """Polygons with their holes, cut to the view and simplified to its scale."""
        corners = [(self.rect.left(), self.rect.top()), (self.rect.right(), self.rect.bottom())]
        path = outline_between(geometry, *self.camera.to_map(corners))
        self.pen(edge if edge is not None else "text", width)
        if edge is None:
            self.painter.setPen(Qt.PenStyle.NoPen)
        if fill is not None:
            self.painter.setBrush(self.palette.colour(fill))
        self.painter.drawPath(self.camera.transform().map(path))

    def image(self, image: QImage, corner: Point, cell: float, smooth: bool = False) -> None:
        """A grid whose first row is the southernmost, with its south-west corner at `corner`."""
        self.painter.save()
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth)
        self.painter.setTransform(
            self.camera.transform().translate(*corner).scale(cell, cell), True
        )
        self.painter.drawImage(0, 0, image)
        self.painter.restore()

    def keep_clear(self, points: ArrayLike, pixels: float) -> None:
        """Later labels stay off marks of that radius at these points."""
        for x, y in self.camera.to_screen(np.reshape(points, (-1, 2))).tolist():
            self._labels.append(QRectF(x - pixels, y - pixels, 2 * pixels, 2 * pixels))

    def label(self, position: ArrayLike, text: str, ink: Colour = "text", gap: float = 9.0) -> None:
        """Text beside a point, on a side where it covers no earlier label; else not at all."""
        x, y = self.camera.to_screen(position).tolist()
        if not text or not self.rect.contains(x, y):
            return
        shaped, width, height = lettering(text, 12)
        for left, top in (
            (x + gap, y),
            (x + gap, y - height),
            (x - gap - width, y),
            (x - gap - width, y - height),
        ):
            box = QRectF(left, top, width, height)
            if self.rect.contains(box) and not any(map(box.intersects, self._labels)):
                self._labels.append(box)
                self.font(12)
                self.painter.setPen(self.palette.colour(ink))
                self.painter.drawStaticText(QPointF(left, top), shaped)
                return

    def text(self, pixel: ArrayLike, text: str, ink: Colour = "muted", size: int = 11) -> None:
        """Text centred on a pixel."""
        x, y = np.asarray(pixel).tolist()
        self.font(size)
        self.painter.setPen(self.palette.colour(ink))
        shaped, width, height = lettering(text, size)
        self.painter.drawStaticText(QPointF(x - width / 2, y - height / 2), shaped)

    def font(self, size: int, bold: bool = False) -> None:
        self.painter.setFont(house_font(size, bold))

    def corner(self, where: str, width: float, height: float) -> QRectF:
        """Claim room in a corner, such as "top left", next to what is there already."""
        used = self._corners.get(where, _MARGIN - 4)
        self._corners[where] = used + height + 4
        left = (
            self.rect.left() + _MARGIN if "left" in where else self.rect.right() - _MARGIN - width
        )
        top = self.rect.top() + used if "top" in where else self.rect.bottom() - used - height
        self._labels.append(box := QRectF(left, top, width, height))
        return box

    def readouts(self, where: str, rows: Sequence[tuple[str, str]], size: int = 15) -> None:
        """Named values in a corner."""
        names, values = zip(*rows, strict=True)
        indent = _widest(names, 11) + 10 * any(names)
        box = self.corner(where, indent + _widest(values, size) + 2, (size + 7) * len(rows))
        self.fill("water", 0.85)
        self.painter.drawRoundedRect(box.adjusted(-6, -1, 6, 1), 5, 5)
        for texts, pixels, ink, left in ((names, 11, "muted", 0), (values, size, "text", indent)):
            self.font(pixels)
            self.painter.setPen(self.palette.colour(ink))
            top = box.top() + size + 1 - self.painter.fontMetrics().ascent()
            for index, text in enumerate(texts):
                corner = QPointF(box.left() + left, top + (size + 7) * index)
                self.painter.drawStaticText(corner, lettering(text, pixels).shaped)

    def sketch(self, shapes: Iterable[Shape], small: bool = False) -> None:
        """A hypothesis. As a thumbnail it has thin lines and no labels."""
        for shape in shapes:
            match shape:
                case Line():
                    width = 1.0 if small else shape.width
                    self.line(
                        shape.points,
                        shape.ink,
                        width,
                        shape.dashed,
                        arrow=shape.arrow and not small,
                    )
                case Area():
                    self.area(shape.outline, shape.ink, shape.opacity)
                case Ellipse():
                    self.ellipse(shape.centre, shape.covariance, shape.ink)
                case Spot() if small:
                    self.dots(shape.position, shape.ink)
                case Spot():
                    self.spot(shape.position, shape.ink, shape.heading)
                    self.label(shape.position, shape.label, shape.ink)


def sketch_points(shapes: Iterable[Shape]) -> Floats:
    """All the points of a sketch, (n, 2), for fitting a camera to it."""
    parts: list[ArrayLike] = [np.empty((0, 2))]
    for shape in shapes:
        match shape:
            case Line(points=points) | Area(outline=points):
                parts.append(points)
            case Ellipse(centre=point) | Spot(position=point):
                parts.append([point])
    return np.concatenate(parts)


def _widest(texts: Iterable[str], size: int) -> float:
    return max(lettering(text, size).width for text in texts)
