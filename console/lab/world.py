"""The world model in the Lab view."""

import numpy as np
import shapely

from console.lab.layer import PartLayer, previewed
from console.lab.world_panel import ObjectPanel, chance, fresh
from console.widgets.canvas import Canvas
from console.widgets.tree import TreePanel
from console.widgets.workspace import Workspace
from core.geometry import Floats, length
from core.stations.lab import LabSnapshot
from core.world.census import ink_of
from core.world.knowledge import SCENE
from core.world.model import WorldView
from core.world.tree import TREE

NOTE_SHOWN = 6.0  # s
WORTH_NAMING = 0.1  # probability of a place, from which it is written on the map
_BRACKET = np.array([(1.0, 0.5), (1.0, 1.0), (0.5, 1.0)])


def install(workspace: Workspace[LabSnapshot]) -> None:
    panel = ObjectPanel(workspace.desk)
    panel.changed.connect(workspace.view.update)
    workspace.add_panel(panel)
    for layer in (
        SceneLayer(),
        DetectionLayer(workspace.tree),
        ObjectTrailLayer(workspace.tree),
        ObjectLayer(workspace, panel),
        AnswerLayer(panel),
    ):
        workspace.add_layer(layer)


class _WorldLayer(PartLayer[WorldView]):
    shows = WorldView


class _PresentLayer(_WorldLayer):
    """It makes way for a world that is selected in the tree, which may be of another time."""

    def __init__(self, tree: TreePanel) -> None:
        self._tree = tree

    def paint(self, canvas: Canvas, snapshot: LabSnapshot) -> None:
        if previewed(self._tree, snapshot, TREE) is None:
            super().paint(canvas, snapshot)


class SceneLayer(_WorldLayer):
    name, ink, depth = "Scene", "muted", 25
    hint = "The regions of the knowledge base. What the detector cannot see is shaded."

    def extent(self, snapshot: LabSnapshot) -> Floats | None:
        world = snapshot.view(WorldView)
        return None if world is None else np.vstack([*world.regions.values()])

    def draw(self, canvas: Canvas, world: WorldView, snapshot: LabSnapshot) -> None:
        for name, outline in world.regions.items():
            if name != SCENE or world.scene_given:
                canvas.line(outline, "muted", 1.0)
            if name != SCENE:
                canvas.label(outline[0], name, "muted")
        if world.visible is None or not fresh(world, snapshot):
            return
        if not world.scene_given:
            canvas.line([*world.visible, world.visible[0]], "muted", 1.0, dashed=True)
            return
        view = shapely.make_valid(shapely.Polygon(world.visible))
        hidden = shapely.Polygon(world.regions[SCENE]).difference(view)
        if hidden.area > 0:
            canvas.region(hidden, canvas.palette.colour("muted", 0.18), None)
            left, _, right, top = hidden.bounds
            x, y = canvas.camera.to_screen(((left + right) / 2, top))
            canvas.text((x, y + 14), "out of view")


class DetectionLayer(_PresentLayer):
    name, ink, depth = "Detections", "text", 58
    hint = "A cross for each detection of the latest look"

    def describe(self, world: WorldView, snapshot: LabSnapshot) -> str:
        return f"{len(world.detections)} in the latest look" if fresh(world, snapshot) else "stale"

    def draw(self, canvas: Canvas, world: WorldView, snapshot: LabSnapshot) -> None:
        if world.detections and fresh(world, snapshot):
            centres = np.array(world.detections)[:, None]
            arms = np.array([(1.0, 1.0), (1.0, -1.0)]) * 4 / canvas.camera.scale
            canvas.segments(centres - arms, centres + arms, "text", opacity=0.8)


class ObjectTrailLayer(_PresentLayer):
    name, ink, depth = "Object trails", 1, 57
    hint = "Where each object was in the last few seconds"

    def draw(self, canvas: Canvas, world: WorldView, snapshot: LabSnapshot) -> None:
        for one in world.objects:
            if one.number is not None and one.state != "lost":
                canvas.dots(world.trails.get(one.number, ()), ink_of(one), 2.0, opacity=0.7)


class ObjectLayer(_PresentLayer):
    name, ink, depth = "Objects", "accent", 60
    hint = (
        "The likeliest world, with ellipses that hold 95 %. A dot is in sight and a ring is not; "
        "a question mark has probably been moved."
    )

    def __init__(self, workspace: Workspace[LabSnapshot], panel: ObjectPanel) -> None:
        super().__init__(workspace.tree)
        self._workspace, self._panel = workspace, panel

    def describe(self, world: WorldView, snapshot: LabSnapshot) -> str:
        return f"{len(world.objects)} in the likeliest world"

    def click(self, point: Floats, reach: float, snapshot: LabSnapshot) -> bool:
        world = snapshot.view(WorldView)
        shown = [one for one in (world.objects if world else ()) if one.state != "lost"]
        distances = [float(length(point - one.position)) for one in shown]
        hit = bool(shown) and min(distances) <= reach
        self._panel.select(shown[np.argmin(distances)].number if hit else None)
        if hit:
            self._workspace.raise_panel(self._panel)
        return hit

    def draw(self, canvas: Canvas, world: WorldView, snapshot: LabSnapshot) -> None:
        if world.notes and 0 <= snapshot.time - world.notes[-1].time_s < NOTE_SHOWN:
            canvas.readouts("top left", [("", world.notes[-1].text[:80])], 13)
        shown = [one for one in world.objects if one.number is not None and one.state != "lost"]
        canvas.keep_clear([one.position for one in shown], 5.0)
        for one in shown:
            in_sight, ink = one.detection is not None and fresh(world, snapshot), ink_of(one)
            canvas.ellipse(one.position, one.covariance, ink, 0.12 if in_sight else 0.04)
            if in_sight:
                canvas.fill(ink)
            else:
                canvas.pen(ink, 1.5)
            canvas.circle(one.position, 5.0)
            canvas.label(one.position, one.name + "?" * (one.state == "moved"), ink, 13)
            if one.number == self._panel.table.selected:
                for corner in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                    canvas.line(_BRACKET * corner * 14 / canvas.camera.scale + one.position, "text")


class AnswerLayer(_WorldLayer):
    """The places that answer the question in the query box."""

    depth = 70

    def __init__(self, panel: ObjectPanel) -> None:
        self._panel = panel

    def draw(self, canvas: Canvas, world: WorldView, snapshot: LabSnapshot) -> None:
        for place in self._panel.ask(world).places:
            if place.region is not None:
                canvas.area(world.regions[place.region], "accent", 0.2 * place.probability)
            elif place.position is not None:
                canvas.pen("accent", 1 + 2 * place.probability)
                canvas.circle(place.position, 13.0)
                if place.probability >= WORTH_NAMING:
                    above = canvas.camera.to_screen(place.position) - (0, 27)
                    canvas.text(above, chance(place.probability), "accent", 13)
