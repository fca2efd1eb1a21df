"""At 200 % a thing is as large and as heavy as at 100 %, and has detail of its own."""

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QImage, QPainter

from console.bridge.picture import PictureLayer
from console.widgets.canvas import Camera, Canvas
from console.widgets.theme import icon, theme


def grey(size, density, draw):
    image = QImage(size * density, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(density)
    image.fill(0)
    draw(image)
    dots = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
    return dots[..., 1].astype(float)


def sharpness(size, draw):
    """The steps between dots at 200 %, over those of the 100 % picture blown up smoothly."""
    coarse, fine = (grey(size, density, draw) for density in (1, 2))
    return np.square(np.diff(fine)).sum() / np.square(np.diff(coarse)).sum()


@pytest.mark.parametrize(
    "paint",
    [
        lambda canvas: canvas.line([(10, -20), (90, -20)], "text", 1.0),
        lambda canvas: canvas.line([(10, -20), (90, -70)], "text", 3.0, dashed=True),
        lambda canvas: canvas.rings((50, -50), [40], "text"),
        lambda canvas: canvas.dots([(50, -50)], "text", 5.0),
        lambda canvas: canvas.label((20, -50), "Ferry"),
    ],
)
def test_lines_dots_and_labels_keep_their_weight(qapp, paint):
    def draw(image):
        with QPainter(image) as painter:
            camera = Camera((0, 0), (0, 0), 1)
            paint(Canvas(painter, QRectF(0, 0, 100, 100), camera, theme.palette))

    coarse, fine = (grey(QSize(100, 100), density, draw).mean() for density in (1, 2))
    assert fine == pytest.approx(coarse, rel=0.2)


def test_icons_and_the_start_screens_pictures_are_sharp(console):
    def draw(image):
        with QPainter(image) as painter:
            icon("radar").paint(painter, 0, 0, 24, 24)

    assert sharpness(QSize(24, 24), draw) > 1.5
    console.window.resize(1920, 1080)
    console.qtbot.wait(10)
    for card in console.window.start.cards.values():
        assert card.picture.width() >= 2 * card.width()
    card = console.window.start.cards["crossing"]
    assert sharpness(card.size(), card.render) > 1.5


def test_the_radar_picture_has_a_cell_for_each_dot_of_a_4k_screen(console):
    console.window.resize(1920, 1080)
    view = console.open("demo:bridge", at=3).workspace.view
    view.layers = [layer for layer in view.layers if isinstance(layer, PictureLayer)]
    echoes = grey(view.size(), 2, view.render) > 100
    edges = np.flatnonzero(np.diff(echoes).ravel())
    assert len(edges) > 1000
    assert (np.diff(edges) == 1).mean() > 0.1  # echoes and gaps of a single dot
    columns = np.nonzero(np.diff(echoes))[1]
    assert np.mean(columns % 2) == pytest.approx(0.5, abs=0.1)
