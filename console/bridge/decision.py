"""The Bridge's decision panel, and what goes with it on the picture."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from console.bridge.display import Display
from console.bridge.manoeuvre import CostLayer, EngineLayer, GuidanceLayer, TrialLayer, trial_path
from console.bridge.route import PilotPanel, RouteLayer, RouteTool
from console.widgets import units
from console.widgets.controls import action, button, label, row, tip
from console.widgets.decision import DecisionPanel
from console.widgets.panel import Desk
from console.widgets.workspace import Workspace
from core.planning.advice import standing_on_text
from core.planning.pilot import Suggest
from core.stations.base import Snapshot
from core.stations.bridge import BridgeSnapshot

IDLE = "When a target comes too close, a path round it is suggested here."
REJECTED = "You rejected the suggestion. The danger stands; it is offered again if time runs short."
TRIAL_STEPS = 100


class BridgeDecision(DecisionPanel):
    """`ahead` is the trial manoeuvre's time, in seconds from now."""

    def __init__(self, desk: Desk, display: Display) -> None:
        super().__init__(desk, IDLE, "End path")
        self.ahead = 0.0
        self._display = display
        self._snapshot: BridgeSnapshot | None = None
        self.trial = QSlider(Qt.Orientation.Horizontal)
        self.trial.setRange(0, TRIAL_STEPS)
        self.trial.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.trial.setAccessibleName("Trial manoeuvre")
        self.trial.setToolTip(tip("Play the manoeuvre ahead in time (J back, K on)"))
        self.trial.setEnabled(False)
        self.trial.valueChanged.connect(self._try_out)
        self.trial_time = label("now", "muted")
        self.trial_time.setMinimumWidth(self.fontMetrics().horizontalAdvance("+0:00:00"))
        self.again = button("Suggest again", lambda: desk.send(Suggest()), "small")
        self.again.hide()
        self.top.addWidget(self.again)
        self.extras.addLayout(row(label("Trial", "muted"), self.trial, self.trial_time))
        action(self, "Trial manoeuvre: further ahead", lambda: self._step(1), "K")
        action(self, "Trial manoeuvre: back towards now", lambda: self._step(-1), "J")
        self.stop_action.setText("Give up the accepted path")
        self.route = RouteTool(desk)
        self.pilot = PilotPanel(desk, display)

    def install(self, workspace: Workspace[BridgeSnapshot]) -> None:
        """Add the layers, the tool and the panel that belong to planning."""
        for layer in (
            CostLayer(lambda: self.ahead),
            RouteLayer(),
            EngineLayer(lambda: self.shown),
            TrialLayer(self._display, lambda: (self.shown, self.ahead)),
            GuidanceLayer(),
        ):
            workspace.add_layer(layer)
        workspace.add_tool(self.route)
        workspace.add_panel(self.pilot)

    def refresh(self, snapshot: Snapshot) -> None:
        assert isinstance(snapshot, BridgeSnapshot)
        before, pilot, self._snapshot = self.decision, snapshot.pilot, snapshot
        self.idle = IDLE
        if pilot.rejected:
            self.idle = REJECTED
        elif pilot.holding and pilot.traffic is not None:
            self.idle = standing_on_text(pilot.holding, pilot.traffic.scale)
        super().refresh(snapshot)
        now = snapshot.decision
        for control in (self.stop, self.stop_action):
            control.setEnabled(now.accepted is not None)
        self.again.setVisible(pilot.rejected)
        self.trial.setEnabled(pilot.traffic is not None)
        # A trial is never left on the picture once the decision that it served is over.
        if (before.offered and not now.offered) or (before.accepted and not now.accepted):
            self.trial.setValue(0)
        self._time_trial()

    def _step(self, way: int) -> None:
        if self.trial.isEnabled():
            self.trial.setValue(self.trial.value() + way * TRIAL_STEPS // 20)

    def _try_out(self) -> None:
        self._time_trial()
        self.changed.emit()

    def _time_trial(self) -> None:
        self.ahead = 0.0
        if self._snapshot is not None and self.trial.value():
            left = trial_path(self._snapshot, self.shown).times[-1] - self._snapshot.time
            self.ahead = max(float(left), 0.0) * self.trial.value() / TRIAL_STEPS
        self.trial_time.setText(f"+{units.duration(self.ahead)}" if self.ahead else "now")
