"""The layers of the picture, each with its colour and status. It is also the legend."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from console.widgets.controls import column, tip
from console.widgets.panel import Panel
from console.widgets.plan import Layer, PlanView, S
from console.widgets.theme import theme

BESIDE = 66  # pixels round a name, for its tick, its swatch and a gap


class LayerList(Panel[S]):
    title = "Layers"

    def __init__(self, view: PlanView[S], toggled: Callable[[Layer[S]], None]) -> None:
        super().__init__()
        self.list = QTreeWidget(columnCount=2)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.list.itemChanged.connect(self._toggle)
        self._view, self._toggled = view, toggled
        self._layers: list[Layer[S]] = []
        self._palette = theme.palette
        self.setLayout(column(self.list, margin=4))

    def refresh(self, snapshot: S) -> None:
        layers = [one for one in reversed(self._view.layers) if one.name and one.wanted(snapshot)]
        self.list.blockSignals(True)
        if layers != self._layers or self._palette is not theme.palette:
            self._layers, self._palette = layers, theme.palette
            self.list.clear()
            self.list.addTopLevelItems([self._item(layer) for layer in layers])
            widths = (self.fontMetrics().horizontalAdvance(layer.name) for layer in layers)
            self.list.setColumnWidth(0, max(widths, default=0) + BESIDE)
        for index, layer in enumerate(layers):
            if item := self.list.topLevelItem(index):
                item.setText(1, layer.status(snapshot))
                item.setCheckState(
                    0, Qt.CheckState.Checked if layer.visible else Qt.CheckState.Unchecked
                )
        self.list.blockSignals(False)

    def _item(self, layer: Layer[S]) -> QTreeWidgetItem:
        item, swatch = QTreeWidgetItem([layer.name, ""]), QPixmap(48, 15)
        item.setToolTip(0, tip(layer.hint))
        item.setToolTip(1, tip(layer.hint))
        swatch.fill(theme.palette.colour(layer.ink))
        item.setIcon(0, QIcon(swatch))
        item.setForeground(1, theme.palette.colour("muted"))
        return item

    def _toggle(self, item: QTreeWidgetItem) -> None:
        layer = self._layers[self.list.indexOfTopLevelItem(item)]
        layer.visible = item.checkState(0) == Qt.CheckState.Checked
        self._toggled(layer)
