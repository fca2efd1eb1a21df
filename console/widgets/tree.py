"""The hypothesis tree of any estimator, with its explanation, verdicts and preview on the map."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QWidget

from console.widgets import units
from console.widgets.canvas import Canvas
from console.widgets.controls import button, column, label, row, scrolled, set_role
from console.widgets.panel import Desk, Panel
from console.widgets.plan import Layer
from console.widgets.tree_view import TreeView
from core.hypotheses import Hypothesis, HypothesisTree, Judge, Verdict
from core.stations.base import Snapshot

WIDE = 620  # pixels, from which the explanation stands beside the tree and not below it
ASIDE = 270  # pixels that it takes there


class TreePanel(Panel[Snapshot]):
    title = "Hypotheses"

    def __init__(self, desk: Desk, empty: str) -> None:
        super().__init__()
        self.view = TreeView()
        self.view.empty = empty
        self.explanation = label(wrap=True)
        self.explanation.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.chooser = QComboBox()
        self.chooser.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.confirm = button(
            "Confirm", lambda: self._judge("confirmed"), hint="This is so: drop its rivals"
        )
        self.rule_out = button("Rule out", lambda: self._judge("ruled out"), hint="This is not so")
        self._desk = desk
        self._trees: dict[str, HypothesisTree] = {}
        scroll = scrolled(self.explanation)
        self._aside = QWidget()
        self._aside.setLayout(
            column(self.chooser, scroll, row(self.confirm, self.rule_out), margin=8, spacing=6)
        )
        self._box = row(self.view, self._aside, spacing=0)
        self._box.setStretch(0, 1)
        self.setLayout(self._box)
        self.view.chosen.connect(self._explain)
        self.chooser.activated.connect(self._show_tree)

    def selected_in(self, snapshot: Snapshot) -> tuple[str, Hypothesis] | None:
        """The name of the tree and the selected node, as they are in that snapshot."""
        name, key = self.chooser.currentText(), self.view.selected
        nodes = (node for tree in snapshot.trees if tree.name == name for node in tree.nodes)
        node = next((node for node in nodes if node.key == key), None) if key else None
        return None if node is None else (name, node)

    def refresh(self, snapshot: Snapshot) -> None:
        trees = {tree.name: tree for tree in snapshot.trees}
        if list(trees) != list(self._trees):
            kept = self.chooser.currentText() if self.view.selected else ""
            self.chooser.clear()
            self.chooser.addItems(list(trees))
            self.chooser.setCurrentText(kept if kept in trees else next(reversed(trees), ""))
        self.chooser.setVisible(len(trees) > 1)
        self._aside.setVisible(any(tree.nodes for tree in trees.values()))
        self._trees = trees
        self._show_tree()

    def minimumSizeHint(self) -> QSize:
        """As narrow as it can be once the explanation has moved below the tree."""
        return QSize(self.view.minimumWidth(), super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= WIDE
        self._box.setDirection(
            QBoxLayout.Direction.LeftToRight if wide else QBoxLayout.Direction.TopToBottom
        )
        self._aside.setMaximumSize(*((ASIDE, 10_000) if wide else (10_000, 132)))
        self._box.setStretch(1, int(wide))

    def _show_tree(self) -> None:
        self.view.show_tree(self._trees.get(self.chooser.currentText(), HypothesisTree("")))
        self._explain()

    def _explain(self) -> None:
        node = self.view.node
        if node is not None:
            text = f"{node.label} ({units.percent(node.probability)})\n{node.explanation}"
        elif self.view.selected is not None:
            text = "The selected hypothesis is no longer in the tree."
        else:
            text = "Click a hypothesis to see it on the map. Thicker is likelier."
        set_role(self.explanation, "muted" if node is None else "")
        self.explanation.setText(text)
        for control, verdict, name in (
            (self.confirm, "confirmed", "Confirm"),
            (self.rule_out, "ruled out", "Rule out"),
        ):
            judged = node is not None and node.verdict == verdict
            control.setEnabled(node is not None and node.judgeable and (judged or not node.pruned))
            control.setText("Take back" if judged else name)

    def _judge(self, verdict: Verdict) -> None:
        if (node := self.view.node) is not None:
            name = self.chooser.currentText()
            self._desk.send(Judge(name, node.key, None if node.verdict == verdict else verdict))


class PreviewLayer(Layer[Snapshot]):
    """The hypothesis that is selected in the tree."""

    depth = 80

    def __init__(self, panel: TreePanel) -> None:
        self._panel = panel

    def paint(self, canvas: Canvas, snapshot: Snapshot) -> None:
        if self._panel.isVisible() and (selected := self._panel.selected_in(snapshot)):
            canvas.sketch(selected[1].sketch)
            canvas.readouts("top right", [("HYPOTHESIS", selected[1].label[:40])], 13)
