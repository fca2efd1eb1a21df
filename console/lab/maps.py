"""Opening, saving and clearing maps."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from console.widgets.controls import action, button, row
from console.widgets.files import ask_open, ask_save
from console.widgets.panel import Desk
from core.errors import InputError
from core.mapping import OccupancyGrid
from core.stations.lab.mapping import ClearMap
from devices import rosmap
from devices.inputs import open_map


class MapButtons(QWidget):
    """Its actions are also for the window's menu."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._grid: OccupancyGrid | None = None
        choices = {
            "Open map…": action(self, "Open a room or a map…", self._ask_open),
            "Save map…": action(self, "Save the occupancy map…", self._ask_save),
            "Clear map": action(self, "Clear the occupancy map", lambda: desk.send(ClearMap())),
        }
        self.buttons = [button(text, one.trigger, hint=one.text()) for text, one in choices.items()]
        self.setLayout(row(*self.buttons))

    def show_grid(self, grid: OccupancyGrid | None) -> None:
        self._grid = grid
        for entry, control in zip(self.actions()[1:], self.buttons[1:], strict=True):
            entry.setEnabled(grid is not None)
            control.setEnabled(grid is not None)

    def save_map(self, path: Path) -> None:
        if self._grid is not None:
            path = path if path.suffix.lower() in (".yaml", ".yml") else path.with_suffix(".yaml")
            try:
                rosmap.save(self._grid, path)
                self._desk.notify(f"The map is saved as {path.name}.")
            except InputError as error:
                self._desk.notify(str(error))

    def open_maps(self, paths: list[Path]) -> None:
        for path in paths:
            try:
                self._desk.post(open_map(path))
            except InputError as error:
                self._desk.notify(str(error))

    def _ask_open(self) -> None:
        ask_open(self, "Open a map", "Maps (*.geojson *.json *.yaml *.yml)", self.open_maps)

    def _ask_save(self) -> None:
        ask_save(self, "Save the map", "ROS maps (*.yaml)", Path("map.yaml"), self.save_map)
