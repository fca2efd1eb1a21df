"""What stands still in the Lab view: the ruler, the room, the occupancy map and the landmarks."""

import math

import numpy as np
import shapely
from PySide6.QtGui import QImage
from scipy.spatial import KDTree

from console.lab.layer import LabLayer
from console.lab.numbers import number
from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.outlines import polygon
from console.widgets.plan import PlanView
from console.widgets.theme import Palette, blend
from core.assignment.optimal import components
from core.geometry import Floats, Ints
from core.mapping import OccupancyGrid
from core.mapping.grid import CERTAIN, FREE, OCCUPIED, log_odds
from core.stations.lab import LabSnapshot

LINE_SPACING = 45  # pixels, at least
AXIS = 32  # pixels
SHADES = 120  # of the occupancy map
HUDDLE, MOST_NAMED = 24, 4  # pixels within which landmarks share a label, and ids in it
_DIAMOND = np.array([[0, -5], [5, 0], [0, 5], [-5, 0]])


class RulerLayer(LabLayer):
    """A grid of round metres, with its spacing and the place under the pointer."""

    name, ink, depth = "Grid", "grid", 12
    hint = "Squares of a round size, and the x and y axes at the origin of the map"

    def __init__(self, view: PlanView[LabSnapshot]) -> None:
        self._view = view

    def status(self, snapshot: LabSnapshot) -> str:
        return f"{self._step():g} m squares"

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        step, rect = self._step(), canvas.rect
        low, high = canvas.camera.to_map([(0, rect.height()), (rect.width(), 0)])
        for axis in (0, 1):
            places = step * np.arange(
                math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1
            )
            starts, ends = np.tile(low, (len(places), 1)), np.tile(high, (len(places), 1))
            starts[:, axis] = ends[:, axis] = places
            canvas.segments(starts, ends, "grid", opacity=0.3)
        for name, way in (("x", (1, 0)), ("y", (0, 1))):
            tip = np.multiply(way, AXIS / canvas.camera.scale)
            canvas.line(np.array([(0, 0), tip]), "muted", 1.0, arrow=True)
            canvas.text(canvas.camera.to_screen(tip) + np.multiply(way[::-1], (9, -9)), name)
        rows = [("GRID", f"{step:g} m")]
        if self._view.pointer is not None:
            x, y = self._view.place(self._view.pointer)
            rows.insert(0, ("POINTER", f"{number(x, 2)}, {number(y, 2)} m"))
        canvas.readouts("bottom left", rows, 12)

    def _step(self) -> float:
        return units.round_step(LINE_SPACING / self._view.camera.scale)


class RoomLayer(LabLayer):
    name, ink, depth = "Room", "muted", 30
    hint = "The walls, obstacles and ducts of the map. Press E to edit them."

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.room is not None and bool(snapshot.room.outline or snapshot.room.obstacles)

    def status(self, snapshot: LabSnapshot) -> str:
        corners = self.extent(snapshot)
        return "" if corners is None else "{:.3g} × {:.3g} m".format(*corners[1] - corners[0])

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        room = snapshot.room
        return shapely.total_bounds([room.outline, *room.obstacles]).reshape(2, 2) if room else None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if (room := snapshot.room) is None:
            return
        for obstacle in room.obstacles:
            canvas.region(obstacle, "border", "muted")
        if room.outline is not None:
            canvas.region(room.outline, None, "muted", 2.0)
        for duct in room.ducts:
            canvas.line([duct.start, duct.end], "text", 5.0)
            name = f"{duct.name} ({duct.role})" if duct.role else duct.name
            canvas.label(np.mean([duct.start, duct.end], axis=0), name, "muted")


class OccupancyLayer(LabLayer):
    name, ink, depth = "Occupancy map", "text", 10
    hint = "Made from the scans: free floor is tinted, walls are solid, and the unseen is clear"

    def __init__(self) -> None:
        self._drawn: tuple[OccupancyGrid, Palette, QImage] | None = None

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return snapshot.grid is not None

    def status(self, snapshot: LabSnapshot) -> str:
        if (grid := snapshot.grid) is None:
            return ""
        height, width = np.multiply(grid.cells.shape, grid.resolution)
        return f"{width:.0f} × {height:.0f} m in cells of {100 * grid.resolution:g} cm"

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        walled = snapshot.room is not None and snapshot.room.outline is not None
        return np.reshape(snapshot.grid.bounds, (2, 2)) if snapshot.grid and not walled else None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if (grid := snapshot.grid) is None:
            return
        drawn = self._drawn
        if drawn is None or drawn[0] is not grid or drawn[1] is not canvas.palette:
            drawn = self._drawn = grid, canvas.palette, _picture(grid, canvas.palette)
        fine = grid.resolution * canvas.camera.scale < 2
        canvas.image(drawn[2], grid.origin, grid.resolution, smooth=fine)


def _picture(grid: OccupancyGrid, palette: Palette) -> QImage:
    shades = (grid.cells * np.float32(SHADES / CERTAIN) + np.float32(SHADES + 0.5)).astype(np.uint8)
    rows, columns = shades.shape
    image = QImage(shades.tobytes(), columns, rows, columns, QImage.Format.Format_Indexed8)
    behind = palette.colour("water")
    floor, wall = blend(behind, palette.colour("accent"), 0.13), palette.colour("text")
    colours = []
    for value in np.linspace(-CERTAIN, CERTAIN, 2 * SHADES + 1).tolist():
        share = value / log_odds(FREE) if value <= 0 else 0.3 * value / log_odds(OCCUPIED)
        colours.append(palette.colour(floor if value <= 0 else wall, min(share, 1.0)).rgba())
    image.setColorTable(colours)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


class LandmarkLayer(LabLayer):
    name, ink, depth = "Landmarks", 3, 40
    hint = "The landmarks of the map, with their ids. Close ones are named from left to right."

    def wanted(self, snapshot: LabSnapshot) -> bool:
        return bool(snapshot.room and snapshot.room.landmarks)

    def status(self, snapshot: LabSnapshot) -> str:
        return f"{len(snapshot.room.landmarks)} on the map" if snapshot.room else ""

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        return np.array(list(snapshot.room.landmarks.values())) if snapshot.room else None

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        landmarks = snapshot.room.landmarks if snapshot.room else {}
        canvas.fill(self.ink)
        pixels = canvas.camera.to_screen(np.reshape(list(landmarks.values()), (-1, 2)))
        shown = np.array([canvas.rect.contains(x, y) for x, y in pixels.tolist()], bool)
        pixels, ids = pixels[shown], np.array(list(landmarks))[shown]
        for pixel in pixels:
            canvas.painter.drawPolygon(polygon(_DIAMOND + pixel))
        for huddle in huddles(pixels):
            (left, _), (right, bottom) = pixels[huddle].min(axis=0), pixels[huddle].max(axis=0)
            names = ", ".join(map(str, ids[huddle]))
            text = names if len(huddle) <= MOST_NAMED else f"{len(huddle)} landmarks"
            place = canvas.camera.to_map(((left + right) / 2, bottom))
            canvas.label(place, text, "text", 7 + (right - left) / 2)


def huddles(pixels: Floats) -> list[Ints]:
    """The indices, from left to right, of each set of marks too close to be labelled apart."""
    pairs = KDTree(pixels).query_pairs(HUDDLE, output_type="ndarray")
    groups, order = components(pairs[:, 0], pairs[:, 1], len(pixels)), pixels[:, 0].argsort()
    return [order[groups[order] == group] for group in np.unique(groups)]
