"""The palette in use, and icons in its colours."""

import tomllib
from dataclasses import dataclass
from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QApplication

from resources import FOLDER

PALETTES = ("day", "dusk", "night")
FONT_PIXELS = 13
_Role = QPalette.ColorRole
_ROLES = {
    "background": (_Role.Window, _Role.Dark, _Role.Shadow),
    "panel": (_Role.AlternateBase,),
    "control": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "border": (_Role.Light, _Role.Midlight, _Role.Mid),
    "text": (
        _Role.WindowText,
        _Role.Text,
        _Role.ButtonText,
        _Role.ToolTipText,
        _Role.BrightText,
        _Role.HighlightedText,
    ),
    "muted": (_Role.PlaceholderText,),
    "selection": (_Role.Highlight,),
    "accent": (_Role.Link, _Role.LinkVisited, _Role.Accent),
}


@cache
def _resource(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((FOLDER / name).read_text(encoding="utf-8"))


def blend(below: QColor, above: QColor, share: float) -> QColor:
    pairs = (
        (below.redF(), above.redF()),
        (below.greenF(), above.greenF()),
        (below.blueF(), above.blueF()),
    )
    red, green, blue = (low + share * (high - low) for low, high in pairs)
    return QColor.fromRgbF(red, green, blue)


@dataclass(frozen=True)
class Palette:
    """Colours by role: see resources/palettes.toml. `faint`, `selection` and `wash` are derived."""

    name: str
    roles: dict[str, QColor]
    series: tuple[QColor, ...]

    def colour(self, ink: str | int | QColor, opacity: float = 1.0) -> QColor:
        """A role, or the nth distinct colour."""
        if isinstance(ink, str):
            ink = self.roles[ink]
        colour = QColor(ink if isinstance(ink, QColor) else self.series[ink % len(self.series)])
        if opacity < 1:
            colour.setAlphaF(max(opacity, 0.0))
        return colour

    def on(self, role: str) -> QColor:
        """A colour that can be read on that one."""
        colour = self.roles[role]
        bright = 0.3 * colour.redF() + 0.6 * colour.greenF() + 0.1 * colour.blueF() > 0.38
        return QColor("black" if bright or self.name == "night" else "white")


@cache
def load_palette(name: str) -> Palette:
    table = _resource("palettes.toml")[name]
    roles = {role: QColor(value) for role, value in table.items() if role != "series"}
    roles["faint"] = blend(roles["background"], roles["muted"], 0.6)
    roles["selection"] = blend(roles["background"], roles["accent"], 0.25)
    roles["wash"] = QColor(roles["selection"])
    roles["wash"].setAlphaF(0.8)
    return Palette(name, roles, tuple(map(QColor, table["series"])))


class _Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.palette = load_palette("dusk")
        self._applied = False

    def use(self, name: str) -> None:
        """Dress the whole application, dialogs and menus included."""
        application = QApplication.instance()
        if not isinstance(application, QApplication) or (
            self._applied and name == self.palette.name
        ):
            return
        if not self._applied:
            # The system's own dialogs would be white at night.
            application.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
            application.setStyle("Fusion")
            font = application.font()
            font.setPixelSize(FONT_PIXELS)
            font.setFeature(QFont.Tag("tnum"), 1)  # digits of one width do not jump about
            application.setFont(font)
        self.palette, self._applied = load_palette(name), True
        if hasattr(hints := application.styleHints(), "setColorScheme"):  # from Qt 6.8
            dark = name != "day"  # which the title bars follow, on some systems
            hints.setColorScheme(Qt.ColorScheme.Dark if dark else Qt.ColorScheme.Light)
        colours = QPalette()
        for ink, roles in _ROLES.items():
            for role in roles:
                colours.setColor(role, self.palette.colour(ink))
        for role in _ROLES["text"]:
            colours.setColor(QPalette.ColorGroup.Disabled, role, self.palette.colour("faint"))
        application.setPalette(colours)
        sheet = Template((FOLDER / "style.qss").read_text(encoding="utf-8").partition("\n")[2])
        names = {
            role: one.name(QColor.NameFormat.HexArgb) for role, one in self.palette.roles.items()
        }
        tick = "tick-white" if self.palette.on("accent") == QColor("white") else "tick-black"
        application.setStyleSheet(
            sheet.substitute(names, glyphs=(FOLDER / "glyphs").as_posix(), tick=tick)
        )
        self.changed.emit()


theme = _Theme()


def icon(name: str, ink: str | QColor = "text") -> QIcon:
    """One of resources/icons.toml, in the present palette."""
    result = QIcon(_pixmap(name, theme.palette.colour(ink).name()))
    result.addPixmap(_pixmap(name, theme.palette.colour("faint").name()), QIcon.Mode.Disabled)
    return result


def set_icon(target: QAction | QAbstractButton, name: str, ink: str = "text") -> None:
    """Give an action or a button an icon that follows the palette."""
    keeper = target.findChild(_IconKeeper) or _IconKeeper(target)
    keeper.show(name, ink)


class _IconKeeper(QObject):
    def __init__(self, target: QAction | QAbstractButton) -> None:
        super().__init__(target)
        self._icon = ("", "")
        theme.changed.connect(self._repaint)

    def show(self, name: str, ink: str) -> None:
        if (name, ink) != self._icon:
            self._icon = (name, ink)
            self._repaint()

    def _repaint(self) -> None:
        if isinstance(target := self.parent(), QAction | QAbstractButton):
            target.setIcon(icon(*self._icon))


@cache
def _pixmap(name: str, colour: str) -> QPixmap:
    drawing = (
        f'<svg viewBox="0 0 24 24"><path d="{_resource("icons.toml")[name]}" fill="none" '
        f'stroke="{colour}" stroke-width="1.8" stroke-linecap="round" '
        'stroke-linejoin="round"/></svg>'
    )
    pixmap = QPixmap(72, 72)  # sharp at 300 %
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(drawing.encode())).render(painter)
    return pixmap
