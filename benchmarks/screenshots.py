"""Make the pictures of the docs and of the start screen: `make screenshots`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPixmap

from console.preferences import Preferences
from console.runtime import Run
from console.shell.application import application
from console.shell.screenshot import settle, still_window
from console.shell.start import FEATURED
from console.shell.window import MainWindow
from console.widgets.canvas import Canvas
from console.widgets.flash import save_picture
from console.widgets.theme import theme
from core.decisions import Accept
from devices.simulators.scenario import demo_path, demos, open_scenario
from resources import DEMOS

IMAGES = Path(__file__).parents[1] / "docs" / "images"
CARD, FEATURED_CARD = QSize(500, 360), QSize(1550, 910)  # dots: the largest cards, at 200 %


class Pose(NamedTuple):
    seconds: float
    accept_at: float | None = None  # when the last alternative on offer is accepted
    page: str = ""  # the palette of the picture for the docs, if there is one


POSES = {
    "bridge": Pose(31, page="dusk"),
    "island": Pose(70),
    "turning": Pose(62),
    "localisation": Pose(25, page="day"),
    "table": Pose(5),
    "cups": Pose(12),
    "ants": Pose(25, page="dusk"),
    "odour": Pose(110, accept_at=2, page="dusk"),
    "roboflag": Pose(7, accept_at=2, page="dusk"),
}
USUAL = Pose(40)


def _card(window: MainWindow, name: str) -> None:
    """The middle of the picture, drawn small so that its symbols are bold."""
    view, featured = window.stage.workspace.view, name == FEATURED
    dots, width = (FEATURED_CARD, 640) if featured else (CARD, 270)  # width: in pixels as drawn
    height = width * dots.height() / dots.width()
    if demos()[name].kind == "boats":
        shrink, drop = (1.0, 75) if featured else (0.75, 70)
    else:
        shrink, drop = height / view.height(), 0
    camera = replace(
        view.camera, pixel=(width / 2, height / 2 + drop), scale=shrink * view.camera.scale
    )
    picture = QPixmap(dots)
    picture.fill(theme.palette.colour("water"))
    picture.setDevicePixelRatio(dots.width() / width)
    with QPainter(picture) as painter:
        canvas = Canvas(painter, QRectF(0, 0, width, height), camera, theme.palette)
        for corner in ("top left", "top right", "bottom left", "bottom right"):
            canvas.corner(corner, 0, height)  # which leaves no room for figures and keys
        view.paint_layers(canvas)
    picture.save(str(DEMOS / f"{name}.jpg"), quality=88)


def _shoot(name: str, pose: Pose) -> None:
    run = Run(open_scenario(demo_path(name)))
    with still_window(run, pose.accept_at or pose.seconds) as window:
        stage = window.stage
        if pose.accept_at is not None:
            stage.desk.send(Accept(stage.playback.snapshot.decision.offered[-1].id))
            stage.player.skip(pose.seconds - pose.accept_at)
            settle(window)
        window.toast.hide()
        _card(window, name)
        if name == "bridge":
            stage.workspace.display.select(min(stage.playback.snapshot.dangerous))
        if pose.page:
            theme.use(pose.page)
            settle(window)
            save_picture(window, IMAGES / f"{name}.png")


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    for name in demos():
        _shoot(name, POSES.get(name, USUAL))
    window = MainWindow(Preferences())
    window.show()
    application().processEvents()
    save_picture(window, IMAGES / "start.png")


if __name__ == "__main__":
    main()
