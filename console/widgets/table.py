"""A table of plain text whose selection survives updates."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from console.widgets.controls import tip
from console.widgets.lettering import house_font, lettering
from console.widgets.theme import FONT_PIXELS, icon, theme
from console.widgets.units import unbroken

ROW_HEIGHT, LINE_HEIGHT = 26, 16  # pixels
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_RIGHT = int(Qt.AlignmentFlag.AlignRight)
_ROOT = QModelIndex()


class Column(NamedTuple):
    title: str
    widest: str = ""  # a sample of its widest cell; without one it takes the room that is left
    hint: str = ""


class TableRow(NamedTuple):
    key: Hashable
    cells: Sequence[str]
    ink: str | int = "text"
    bold: bool = False
    icon: tuple[str, str] | None = None  # a shape and its ink, at the left edge


class _Model(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self.columns = columns
        self.rows: Sequence[TableRow] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        column = self.columns[section]
        answers: dict[int, object] = {
            _Role.DisplayRole: column.title,
            _Role.ToolTipRole: column.hint,
            _Role.TextAlignmentRole: self.alignment(section),
        }
        return answers.get(role)

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == _Role.DisplayRole:
            return self.rows[index.row()].cells[index.column()]
        if role == _Role.ToolTipRole and not self.columns[index.column()].widest:
            return tip(self.rows[index.row()].cells[index.column()])
        return None

    def replace(self, rows: Sequence[TableRow]) -> None:
        old, new = len(self.rows), len(rows)
        if new > old:
            self.beginInsertRows(_ROOT, old, new - 1)
            self.rows = rows
            self.endInsertRows()
        elif new < old:
            self.beginRemoveRows(_ROOT, new, old - 1)
            self.rows = rows
            self.endRemoveRows()
        self.rows = rows
        if rows:
            self.dataChanged.emit(self.index(0, 0), self.index(new - 1, len(self.columns) - 1))

    def alignment(self, column: int) -> int:
        side = (
            Qt.AlignmentFlag.AlignRight
            if self.columns[column].widest
            else Qt.AlignmentFlag.AlignLeft
        )
        return int(side | Qt.AlignmentFlag.AlignVCenter)


class Table(QTableView):
    """`chosen` gives the key of the row that the operator picks. `empty` says what to do next.

    With more `lines` than one in a row, long cells wrap.
    """

    chosen = Signal(object)

    def __init__(self, columns: Sequence[Column], empty: str, lines: int = 1) -> None:
        super().__init__()
        self.empty = empty
        self._lines, self._pitch = lines, ROW_HEIGHT + (lines - 1) * LINE_HEIGHT
        self.selected: Hashable | None = None
        self._model = _Model(columns)
        self._updating = False
        self.setModel(self._model)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self._pitch)
        header = self.horizontalHeader()
        header.setSectionsClickable(False)
        header.setMinimumSectionSize(8)
        for index, column in enumerate(columns):
            if column.widest:
                header.resizeSection(
                    index, self.fontMetrics().horizontalAdvance(column.widest) + 10
                )
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self._picked)

    @property
    def rows(self) -> Sequence[TableRow]:
        return self._model.rows

    def keyboardSearch(self, search: str) -> None:
        """Letters are the window's keys."""

    def show_rows(self, rows: Sequence[TableRow]) -> None:
        self._updating = True
        if list(rows) != list(self._model.rows):
            self._model.replace(rows)
        self.select(self.selected)

    def select(self, key: Hashable | None) -> None:
        self.selected, self._updating = key, True
        index = next((index for index, row in enumerate(self.rows) if row.key == key), None)
        if index is None:
            self.selectionModel().clear()
        elif not self.selectionModel().isRowSelected(index):
            self.selectRow(index)
        self._updating = False

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt's own painting asks the model eight things about each cell, which costs a frame."""
        with QPainter(self.viewport()) as painter:
            if not self.rows:
                painter.setPen(theme.palette.colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(20, 0, -20, 0), flags, self.empty)
                return
            columns = [
                (
                    self.columnViewportPosition(n) + 3,
                    self.columnWidth(n) - 6,
                    self._model.alignment(n),
                )
                for n in range(len(self._model.columns))
            ]
            first = max(self.rowAt(0), 0)
            for number in range(
                first, min(first + self.height() // self._pitch + 1, len(self.rows))
            ):
                self._paint_row(painter, number, columns)

    def _paint_row(
        self, painter: QPainter, number: int, columns: list[tuple[int, int, int]]
    ) -> None:
        row, top, palette = self.rows[number], self.rowViewportPosition(number), theme.palette
        selected = self.selectionModel().isRowSelected(number)
        box = QRect(0, top, self.width(), self._pitch)
        if row.ink == "alarm":  # red letters are hard to read on a dark ground
            painter.fillRect(box, palette.colour("alarm", 0.3))
            if selected:
                painter.setPen(palette.colour("accent"))
                painter.drawRect(box.adjusted(0, 0, self.viewport().width() - box.width() - 1, -1))
        elif selected:
            painter.fillRect(box, palette.colour("selection"))
        if row.icon is not None:
            icon(*row.icon).paint(painter, 3, box.center().y() - 8, 18, 18)
        painter.setFont(house_font(FONT_PIXELS, row.bold))
        painter.setPen(palette.colour("text" if row.ink == "alarm" else row.ink))
        for text, (left, width, flags) in zip(row.cells, columns, strict=True):
            shaped, across, down = lettering(text, FONT_PIXELS, row.bold)
            if across <= width:
                indent = width - across if flags & _RIGHT else 0
                corner = QPointF(left + indent, top + (self._pitch - down) // 2)
                painter.drawStaticText(corner, shaped)
            else:
                self._paint_long(painter, QRect(left, top, width, self._pitch), flags, text)

    def _paint_long(self, painter: QPainter, box: QRect, flags: int, text: str) -> None:
        room = round(box.width() * (1 + 0.8 * (self._lines - 1)))  # a wrapped line is seldom full
        text = unbroken(text).replace("\n", " ")
        fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        painter.drawText(
            box, flags | Qt.TextFlag.TextWordWrap if self._lines > 1 else flags, fitted
        )

    def _picked(self) -> None:
        if not self._updating and (rows := self.selectionModel().selectedRows()):
            self.selected = self.rows[rows[0].row()].key
            self.chosen.emit(self.selected)
