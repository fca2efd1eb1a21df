"""The connection dialog: make a profile, try its devices, save it and go live."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import msgspec
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QLineEdit, QWidget

from console.live import shelf
from console.live.editor import DeviceEditor, Draft
from console.live.links_table import link_row, links_table
from console.live.monitor import MonitorDialog
from console.live.trial import Trial
from console.runtime.player import Playback
from console.widgets.controls import STRETCH, button, column, label, row
from console.widgets.files import ask_open
from console.widgets.panel import Desk
from console.widgets.settings_dialog import SettingsDialog
from core.errors import InputError
from core.links import LinkReport
from core.settings import Settings
from devices.inputs import open_map
from devices.links.profiles import Device, Nmea, Profile, Radar, Robot, write_profile
from devices.links.source import LiveSource

PERIOD = 250  # ms
HINT = "Test opens the devices and looks for the radar. It never makes a radar transmit."
_NEW: dict[str, Draft] = {
    "Radar": {"type": "radar"},
    "NMEA": {"type": "nmea", "via": "serial"},
    "Robot": {"type": "robot", "via": "serial"},
}
_STARTS = {"New boat": ("Radar", "NMEA"), "New robot": ("Robot",)}
_KINDS: dict[str, type[Device]] = {"radar": Radar, "nmea": Nmea, "robot": Robot}


class Stage(Protocol):
    """What the dialog needs of the run on screen."""

    desk: Desk
    playback: Playback | None

    def configure(self, values: dict[str, Any]) -> None: ...


class ConnectDialog(QDialog):
    """It is not modal, and opens nothing before Test or Connect.

    `stage` gives the run on screen. If that is live, the dialog starts from its profile.
    """

    def __init__(
        self,
        parent: QWidget,
        stage: Callable[[], Stage | None],
        connect: Callable[[Profile], None],
        given: Profile | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Connect")
        self._stage, self._connect = stage, connect
        self.trial = Trial()
        self._drafts: list[Draft] = []
        self._settings: dict[str, Any] = {}
        self._maps: tuple[str, ...] = ()
        self._loaded: Profile | None = None
        self.profiles, self.name = QComboBox(), QLineEdit(maxLength=40)
        self.table, self.editor = links_table("Add a device."), DeviceEditor()
        self.status, self.problem = label(wrap=True), label(role="problem", wrap=True)
        self.record, self.map_names = QCheckBox("Record a session"), label(role="muted")
        self.add = {kind: button(f"+ {kind}", partial(self._add, kind)) for kind in _NEW}
        self.remove = button("Remove", self._remove)
        self.test = button("Test", self._show, hint=HINT)
        self.test.setCheckable(True)
        self.map = button("Map…", self._choose_maps, hint="A shoreline, room or route")
        self.installation = button("Installation…", self._show_installation)
        self.save = button("Save", self._save)
        self.go = button("Connect", self._go, "primary")
        self._lay_out()
        self._timer = QTimer(self, interval=PERIOD)
        self._timer.timeout.connect(self._show)
        self._timer.start()
        self.table.chosen.connect(self._choose)
        self.editor.changed.connect(self._show)
        self.profiles.activated.connect(self._load_chosen)
        running = self._running()
        self._fill_profiles(given or (running.profile if running else None))

    def done(self, result: int) -> None:
        self._timer.stop()
        self.trial.close()
        super().done(result)

    def _lay_out(self) -> None:
        top = row(label("Profile", "muted"), self.profiles, label("Name", "muted"), self.name)
        self.profiles.setMinimumWidth(240)
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.status.setMinimumHeight(56)
        left = column(self.table, row(*self.add.values(), STRETCH, self.remove))
        middle = row(left, column(self.editor, STRETCH), spacing=16)
        for side in (0, 1):
            middle.setStretch(side, 1)
        extras = row(self.installation, self.map, self.map_names, STRETCH, self.record)
        raw, close = button("Raw data…", self._show_monitor), button("Close", self.reject)
        foot = row(self.test, raw, STRETCH, close, self.save, self.go)
        self.setLayout(whole := column(top, middle, self.status, self.problem, extras, foot))
        whole.setContentsMargins(14, 14, 14, 14)
        whole.setSpacing(12)
        whole.setStretch(1, 1)
        self.resize(860, 540)

    def _fill_profiles(self, first: Profile | None) -> None:
        """The one that was saved last comes first, unless another is given."""
        saved, problems = shelf.saved()
        newest = sorted(saved, key=lambda path: path.stat().st_mtime, reverse=True)
        self._shelved = [saved[path] for path in newest if not _alike(saved[path], first)]
        self._shelved[:0] = [first] if first else []
        self.profiles.clear()
        self.profiles.addItems([*(one.name for one in self._shelved), *_STARTS])
        self._load_chosen(0)
        self.problem.tell("\n".join(problems))

    def _load_chosen(self, index: int) -> None:
        self.test.setChecked(False)
        self.problem.tell("")
        profile = self._loaded = self._shelved[index] if index < len(self._shelved) else None
        self._drafts = list(msgspec.to_builtins(profile.devices)) if profile else []
        self._settings, self._maps = (dict(profile.settings), profile.maps) if profile else ({}, ())
        self.record.setChecked(profile is None or profile.record)
        if profile is None:
            start = self.profiles.itemText(index)
            names = _numbered(start.replace("New", "My"))
            self.name.setText(next(one for one in names if not shelf.path_for(one).exists()))
            for kind in _STARTS[start]:
                self._add(kind)
        else:
            self.name.setText(profile.name)
        self._choose(0)

    def _add(self, kind: str) -> None:
        taken = {draft["name"] for draft in self._drafts}
        self._drafts.append(
            _NEW[kind] | {"name": next(n for n in _numbered(kind) if n not in taken)}
        )
        self._choose(len(self._drafts) - 1)

    def _remove(self) -> None:
        self._drafts = [draft for draft in self._drafts if draft is not self.editor.draft]
        self._choose(0)

    def _choose(self, index: int) -> None:
        self.editor.commit()
        self.table.selected = index
        self.editor.edit(self._drafts[index] if self._drafts else {})
        self._show()

    def _running(self) -> LiveSource | None:
        stage = self._stage()
        return stage.desk.source if stage and isinstance(stage.desk.source, LiveSource) else None

    def _reports(self, devices: list[Device]) -> dict[Device, LinkReport]:
        """Those that are live already are not opened a second time."""
        running, stage, live = self._running(), self._stage(), {}
        if running and stage and stage.playback:
            by_name = {one.name: one for one in stage.playback.snapshot.links}
            live = {
                one: by_name[one.name] for one in running.profile.devices if one.name in by_name
            }
        self.trial.run([one for one in devices if one not in live and self.test.isChecked()])
        return live | {device: link.report() for device, link in self.trial.links.items()}

    def _show(self) -> None:
        checked = [_checked(draft) for draft in self._drafts]
        reports = self._reports([one for one in checked if not isinstance(one, str)])
        rows, status = [], HINT
        for index, (draft, device) in enumerate(zip(self._drafts, checked, strict=True)):
            report = None if isinstance(device, str) else reports.get(device)
            rows.append(link_row(index, draft["name"], report))
            if draft is self.editor.draft:
                text = device if isinstance(device, str) else report and report.text
                status = f"{draft['name']}: {text}" if text else HINT
        self.table.show_rows(rows)
        self.status.setText(status)
        found = [one for link in self.trial.links.values() for one in link.found.copy().values()]
        if found:
            self.editor.offer_radars({one.serial: one.address for one in found})
        kinds = {draft["type"] for draft in self._drafts}
        self.add["Radar"].setEnabled(not kinds & {"radar", "robot"})
        self.add["NMEA"].setEnabled("robot" not in kinds)
        self.add["Robot"].setEnabled(not kinds)
        self.remove.setEnabled(bool(kinds))
        self.map.setText("Remove maps" if self._maps else "Map…")
        self.map_names.setText(", ".join(Path(name).name for name in self._maps)[:60])

    def _own_stage(self) -> Stage | None:
        """The run on screen, if it is of the profile that is being edited."""
        running = self._running()
        ours = running and self._loaded and running.profile.name == self._loaded.name
        return self._stage() if ours else None

    def _values(self) -> dict[str, Any]:
        """The settings that are not the usual ones, with whatever was changed while live."""
        stage, usual = self._own_stage(), Settings().values()
        now = stage.playback.snapshot.settings.values() if stage and stage.playback else {}
        return {key: one for key, one in (self._settings | now).items() if one != usual[key]}

    def _profile(self) -> Profile:
        self.editor.commit()
        devices = []
        for index, device in enumerate(map(_checked, self._drafts)):
            if isinstance(device, str):
                self._choose(index)
                raise InputError(f"{self._drafts[index]['name']}: {device}")
            devices.append(device)
        if not (devices and (name := self.name.text().strip())):
            raise InputError("A profile needs a name and a device")
        record, values = self.record.isChecked(), self._values()
        return Profile(
            name=name, record=record, maps=self._maps, settings=values, devices=tuple(devices)
        )

    def _write(self, profile: Profile) -> Path:
        path = shelf.path_for(profile.name)
        if path.exists() and not _alike(shelf.load(path), self._loaded):
            raise InputError(f"Another profile is named {profile.name}; choose a new name")
        write_profile(profile, path)
        self._loaded = shelf.load(path)
        return path

    def _save(self) -> None:
        try:
            path, testing = self._write(self._profile()), self.test.isChecked()
        except ValueError as error:
            return self.problem.tell(str(error))
        self._fill_profiles(self._loaded)
        self.test.setChecked(testing)
        return self.problem.tell(f"Saved. From a terminal: crossfix live {path.stem}")

    def _go(self) -> None:
        """A profile that cannot be saved is no reason not to connect."""
        try:
            profile = self._profile()
        except ValueError as error:
            return self.problem.tell(str(error))
        self.trial.close()
        self.test.setChecked(False)
        self._connect(profile)
        try:
            if profile != self._loaded:
                self._write(profile)
        except InputError as error:
            return self.problem.tell(f"Connecting, but not saved. {error}")
        return self.accept()

    def _choose_maps(self) -> None:
        def take(paths: list[Path]) -> None:
            try:
                for path in paths:
                    open_map(path)
            except InputError as error:
                self.problem.tell(str(error))
            else:
                self._maps = tuple(map(str, paths))

        if not self._maps:
            ask_open(self, "A shoreline, room or route", "All files (*)", take)
        self._maps = ()

    def _show_installation(self) -> None:
        def apply(values: dict[str, Any]) -> None:
            self._settings |= values
            if stage := self._own_stage():
                stage.configure(values)

        lab = any(draft["type"] == "robot" for draft in self._drafts)
        sections = ("robot", "localisation") if lab else ("radar", "vessel", "navigation")
        dialog = SettingsDialog(self, sections, Settings().changed(self._values()), apply)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.show()

    def _show_monitor(self) -> None:
        running = None if self.test.isChecked() else self._running()
        MonitorDialog(self, (running or self.trial).monitor).show()


def _checked(draft: Draft) -> Device | str:
    """The device, or what it still needs."""
    try:
        blanks = {"interface": ""} if draft["type"] == "radar" else {}
        return msgspec.convert(blanks | draft, _KINDS[draft["type"]])
    except msgspec.ValidationError as error:
        return str(error) if draft["name"] else "give it a name"


def _alike(saved: Profile, other: Profile | None) -> bool:
    """Whether they are one profile, whose settings may have changed since it was saved."""
    return other is not None and (saved.name, saved.devices) == (other.name, other.devices)


def _numbered(name: str) -> Iterator[str]:
    return itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
