"""The form for one device of a profile. It edits a draft: the plain values of the file."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from console.widgets.controls import label
from devices.links.network import interfaces
from devices.links.serial_port import BAUDS, serial_ports

Draft = dict[str, Any]
_VIAS = {"serial": "Serial port", "tcp": "TCP", "udp": "UDP", "tcp-server": "TCP, as the server"}
_DIRECTIONS = {"in": "Receive", "out": "Send, to a plotter", "both": "Receive and send"}
_BAUDS = {0: "Detect", **{baud: str(baud) for baud in sorted(BAUDS)}}
_ADDRESSES = {
    "serial": ("Port", "Choose or type a port"),
    "tcp": ("Address", "192.168.1.1:10110"),
    "udp": ("Listen on", "10110"),
    "tcp-server": ("Listen on", "10110"),
}
BY_HAND = ("spokes", "reports", "commands")
_TITLES = {
    "name": "Name",
    "interface": "Network",
    "serial": "Which radar",
    "channel": "Channel",
    "listen_only": "",
    **{key: key.title() for key in BY_HAND},
    "direction": "Direction",
    "via": "Connection",
    "address": "Address",
    "baud": "Baud rate",
    "send_to": "Send to",
}


class DeviceEditor(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.draft: Draft = {}
        self.choices = {
            key: QComboBox()
            for key in ("interface", "serial", "channel", "direction", "via", "baud")
        }
        self.texts = {key: QLineEdit() for key in ("name", *BY_HAND, "send_to")}
        self.address = QComboBox(editable=True)
        self.address.setLineEdit(typed := QLineEdit())
        self.texts["address"] = typed
        self.listen_only = QCheckBox("Listen only, beside a chart plotter")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._editors: dict[str, QWidget] = {**self.choices, **self.texts}
        self._editors |= {"address": self.address, "listen_only": self.listen_only}
        self._labels = {key: label(title, "muted") for key, title in _TITLES.items()}
        for key, title in self._labels.items():
            title.setMinimumWidth(84)
            self._form.addRow(title, self._editors[key])
        for key, box in self.choices.items():
            box.activated.connect(lambda _, key=key, box=box: self._set(key, box.currentData()))
        for key, line in self.texts.items():
            line.editingFinished.connect(self.commit)
            line.setPlaceholderText("Found by itself, or GROUP:PORT" * (key in BY_HAND))
        self.address.textActivated.connect(self.commit)
        self.listen_only.clicked.connect(lambda ticked: self._set("listen_only", ticked))
        self.choices["interface"].setPlaceholderText("Choose the radar's network")
        self.texts["name"].setMaxLength(40)

    def edit(self, draft: Draft) -> None:
        """Ports and interfaces are looked up afresh, so that what was just plugged in is there."""
        self.draft = draft
        self.setVisible(bool(draft))
        if not draft:
            return
        via, radar = draft.get("via", "serial"), draft["type"] == "radar"
        self._offer("interface", _networks() if radar else {}, None)
        self._offer("channel", {"A": "A", "B": "B, of a dual-range radar"}, "A")
        self._offer("direction", _DIRECTIONS, "in")
        self._offer("via", _VIAS, "serial")
        self._offer("baud", _BAUDS, 0)
        self.offer_radars({})
        self.address.clear()
        self.address.addItems(list(serial_ports()) if via == "serial" and not radar else [])
        for key, line in self.texts.items():
            line.setText(draft.get(key, ""))
        self._labels["address"].setText(_ADDRESSES[via][0])
        self.texts["address"].setPlaceholderText(_ADDRESSES[via][1])
        reply = draft["type"] == "robot"
        self.texts["send_to"].setPlaceholderText("Where it sends from" if reply else "HOST:10110")
        self.listen_only.setChecked(draft.get("listen_only", False))
        shown = _keys(draft)
        for key, editor in self._editors.items():
            self._form.setRowVisible(editor, key in shown)

    def offer_radars(self, found: Mapping[str, str]) -> None:
        """The address of each radar that has answered, by its serial number."""
        named = {serial: f"{serial} at {address}" for serial, address in found.items()}
        self._offer("serial", {"": "The first that answers", **named}, "")

    def commit(self) -> None:
        """Take what has been typed."""
        for key in _keys(self.draft) & self.texts.keys() if self.draft else ():
            self._set(key, self.texts[key].text().strip())

    def _offer(self, key: str, options: Mapping[Any, str], default: object) -> None:
        box, value = self.choices[key], self.draft.get(key, default)
        options = dict(options) if value is None or value in options else {**options, value: value}
        if [box.itemText(index) for index in range(box.count())] != list(options.values()):
            box.clear()
            for data, text in options.items():
                box.addItem(str(text), data)
        if not box.view().isVisible():
            box.setCurrentIndex(box.findData(value))

    def _set(self, key: str, value: object) -> None:
        if self.draft.get(key, "") == value:
            return
        self.draft[key] = value
        if key == "via":
            self.draft["address"] = ""
        if key in ("via", "direction"):
            for unused in self.draft.keys() - _keys(self.draft) - {"type"}:
                del self.draft[unused]
            self.edit(self.draft)
        self.changed.emit()


def _keys(draft: Draft) -> set[str]:
    """Those that mean something for this kind of device and connection."""
    if draft["type"] == "radar":
        return {"name", "interface", "serial", "channel", "listen_only", *BY_HAND}
    nmea, via = draft["type"] == "nmea", draft["via"]
    direction = draft.get("direction", "in") if nmea else "both"
    wanted = {
        "direction": nmea,
        "address": via != "udp" or direction != "out",
        "baud": via == "serial",
        "send_to": via == "udp" and direction != "in",
    }
    return {"name", "via", *(key for key, shown in wanted.items() if shown)}


def _networks() -> dict[str, str]:
    """By name; an interface's further addresses go by address."""
    options: dict[str, str] = {}
    for name, address, running in interfaces():
        key = str(address.ip) if name in options and address else name
        options[key] = f"{name}: {address or 'no address'}{', down' * (not running)}"
    return options
