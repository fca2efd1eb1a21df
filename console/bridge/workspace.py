"""The Bridge: a plan-position picture round own ship."""

import math

from console.bridge.chart import LandLayer, LearntLandLayer, OwnShipLayer, RingsLayer
from console.bridge.decision import BridgeDecision
from console.bridge.display import MOTION, ORIENTATION, Display
from console.bridge.legend import Legend
from console.bridge.markers import MarkerLayer, MarkerTool
from console.bridge.motion import MotionPanel
from console.bridge.options import OptionsPanel
from console.bridge.past import PastPositionsLayer, PlotsLayer, TrailsLayer
from console.bridge.picture import PictureLayer
from console.bridge.symbols import AisLayer, EllipsesLayer, LabelsLayer, TargetLayer
from console.bridge.targets import TargetsPanel
from console.bridge.watch import AcquireTool, BlankLayer, ZoneLayer, ZoneTool
from console.widgets.controls import action
from console.widgets.heat import HeatLayer
from console.widgets.panel import Desk
from console.widgets.tree import TreePanel
from console.widgets.workspace import Workspace
from core.geometry import NAUTICAL_MILE
from core.stations.bridge import BridgeSnapshot

RANGES = (
    *(50, 100, 200, 300, 400, 600, 800, 1000, 1500, 2000),
    *(miles * NAUTICAL_MILE for miles in (1.5, 2, 3, 4, 6, 8, 12, 16, 24, 36, 48)),
)
OFF_CENTRE = 0.55  # of the picture's radius


class BridgeWorkspace(Workspace[BridgeSnapshot]):
    def __init__(self, desk: Desk) -> None:
        self.display = display = Display(desk.preferences)
        decision = BridgeDecision(desk, display)
        tree = TreePanel(
            desk, "When an echo might belong to more than one target, the choices appear here."
        )
        super().__init__("bridge", desk, decision, tree)
        self._reach = math.inf
        self.view.radius, self.view.zooms_to_pointer = display.radius, False
        lost = HeatLayer[BridgeSnapshot]("Lost targets", lambda now: now.lost, depth=8, top=0.1)
        lost.hint = "Where a boat that has gone out of sight may be by now"
        self.targets = TargetsPanel(desk, display, self._toggle_history)
        self.options = OptionsPanel(desk, display)
        self.motion = MotionPanel(display)
        self.markers = MarkerLayer(display, self.view)
        for layer in (
            LandLayer(),
            LearntLandLayer(),
            PictureLayer(),
            BlankLayer(),
            RingsLayer(display),
            lost,
            lost.bar,
            PlotsLayer(),
            TrailsLayer(display),
            ZoneLayer(),
            PastPositionsLayer(display),
            EllipsesLayer(),
            AisLayer(display),
            TargetLayer(display),
            OwnShipLayer(display),
            self.markers,
            LabelsLayer(display),
        ):
            self.add_layer(layer)
        self.add_action("Centre on own ship, at the radar's range", self._centre, "C", "centre")
        self.add_action("Off-centre, to see further ahead", self._look_ahead, "F", "ahead")
        self.add_action("Head-up, north-up or course-up", self._turn, "N", "north")
        self.add_action("True or relative vectors and trails", self._swap_motion, "V", "vector")
        action(self, "The selected target's motion over time", self._toggle_history, "H")
        action(self, "Cancel the selected target, or all lost ones", self.targets.cancel, "Del")
        for tool in (
            AcquireTool(desk, self.view),
            MarkerTool(self.markers),
            ZoneTool(desk, display),
        ):
            self.add_tool(tool)
        for panel in (self.targets, tree, self.layer_list, self.options):
            self.add_panel(panel)
        self.add_panel(self.motion, "below", closed=True)
        decision.install(self)
        display.changed.connect(self._redraw)
        display.changed.connect(self.refresh_panels)
        self.view.moved.connect(self._redraw)

    def legend(self) -> Legend:
        return Legend()

    def aim(self, snapshot: BridgeSnapshot) -> None:
        if snapshot.reach != self._reach and math.isfinite(snapshot.reach):
            self.view.radius = self._reach = snapshot.reach
        self.view.anchor = (float(snapshot.antenna[0]), float(snapshot.antenna[1]))
        self.view.up, self.display.radius = self.display.up(snapshot), self.view.radius

    def sweeps(self, snapshot: BridgeSnapshot) -> bool:
        return bool(snapshot.video.frames)

    def zoom(self, steps: int) -> None:
        """To the next of the usual ranges."""
        radius = self.view.radius
        if steps > 0:
            self.view.radius = max((one for one in RANGES if one < 0.95 * radius), default=radius)
        else:
            self.view.radius = min((one for one in RANGES if one > 1.05 * radius), default=radius)
        self._redraw()

    def escape(self) -> None:
        if self.view.tool is None:
            self.display.select(None)
        super().escape()

    def _centre(self) -> None:
        self.view.offset, self._reach = (0.0, 0.0), math.inf
        self._redraw()

    def _look_ahead(self) -> None:
        if (snapshot := self.view.snapshot) is not None:
            ahead = self.view.camera.toward(snapshot.own.heading)
            right, down = (-OFF_CENTRE * self.view.rim * ahead).tolist()
            self.view.offset = (right, down) if self.view.offset == (0, 0) else (0.0, 0.0)
            self._redraw()

    def _toggle_history(self) -> None:
        self.toggle_panel(self.motion)

    def _swap_motion(self) -> None:
        if self.view.snapshot is not None and self.view.snapshot.reference != "ground":
            self.desk.notify("Without position and heading, motion can only be relative.")
        else:
            self.display.step(MOTION)

    def _turn(self) -> None:
        if self.view.snapshot is not None and self.view.snapshot.reference == "bow":
            self.desk.notify("Without a heading the picture can only be head-up.")
        else:
            self.display.step(ORIENTATION)

    def _redraw(self) -> None:
        if self.view.snapshot is not None:
            self.show_snapshot(self.view.snapshot)
