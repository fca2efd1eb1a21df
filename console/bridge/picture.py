"""The radar video: a polar buffer that the frames are written into, seen through an index table."""

import math

import numpy as np
from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QImage

from console.widgets.canvas import Canvas
from console.widgets.plan import Layer
from console.widgets.theme import Palette
from core.geometry import Bytes, Ints, unit
from core.messages.marine import Spokes
from core.radar.sweep import ROW_ANGLE, ROWS, WIDEST_HOLE
from core.stations.bridge import BridgeSnapshot
from core.stations.bridge.radar import Video

AGES = 8  # steps in which an echo fades during a turn
FADE = 0.4  # share of its brightness that it has lost by then
DOPPLER = {15: "approaching", 14: "receding"}  # amplitudes, and their roles in the palette
MOST_PIXELS = 2200  # across the picture; a finer screen gets it scaled up


class PolarBuffer:
    """Rows in the map frame. Cells are pooled by their maximum down to about one a pixel, so that
    a small echo is never lost between two pixels. The last column stays empty."""

    def __init__(self) -> None:
        self.cells: Bytes = np.zeros((ROWS, 1), np.uint8)
        self.times = np.full(ROWS, -np.inf)
        self.beam = 0.0  # the direction of the last spoke written
        self._shape: tuple[object, ...] = ()
        self._last: Spokes | None = None

    def update(self, video: Video, reference: str, pooling: int, moment: float) -> None:
        """Write the spokes up to that moment, so that the beam moves on between two frames."""
        latest = video.frames[-1]
        known = [index for index, frame in enumerate(video.frames) if frame is self._last]
        shape = (latest.reach, latest.doppler, reference, pooling)
        if shape != self._shape or not known:  # another scale, or a seek
            self.cells = np.zeros((ROWS, latest.cells.shape[1] // pooling + 1), np.uint8)
            self.times.fill(-np.inf)
            self._shape, known = shape, [-1]
        for frame, bow in list(zip(video.frames, video.bows, strict=True))[known[0] + 1 :]:
            early = max(frame.time - moment, 0.0) / video.period * ROWS  # spokes yet to come
            if frame.reach == latest.reach and (count := len(frame.angles) - int(early)) > 0:
                self._write(frame, bow, pooling, count)
            if early:
                return
            self._last = frame

    def _write(self, frame: Spokes, bow: float, pooling: int, count: int) -> None:
        pooled, angles = frame.cells[:count], frame.angles[:count] + bow
        while pooled.shape[1] * pooling > frame.cells.shape[1]:
            pooled = np.maximum(pooled[:, ::2], pooled[:, 1::2])
        rows = np.rint(angles / ROW_ANGLE).astype(int)
        for ahead in reversed(range(WIDEST_HOLE)):
            self.cells[(rows - ahead) % ROWS, :-1] = pooled
            self.times[(rows - ahead) % ROWS] = frame.time
        self.beam = float(angles[-1])


class PictureLayer(Layer[BridgeSnapshot]):
    name = "Radar picture"
    hint = "The echoes of the last turn of the antenna; the older, the fainter"
    ink = "echo"
    depth = 20

    def __init__(self) -> None:
        self._buffer = PolarBuffer()
        self._table_key: tuple[object, ...] = ()
        self._table: Ints = np.zeros((0, 0), np.int32)
        self._colours: dict[tuple[str, bool], list[int]] = {}

    def status(self, snapshot: BridgeSnapshot) -> str:
        return f"a turn in {snapshot.video.period:.1f} s" if snapshot.video.frames else "no video"

    def paint(self, canvas: Canvas, snapshot: BridgeSnapshot) -> None:
        video, camera = snapshot.video, canvas.camera
        if not video.frames:
            return
        (x, y), reach = (
            camera.to_screen(snapshot.antenna).round().tolist(),
            snapshot.reach * camera.scale,
        )
        box = (
            QRectF(x - reach, y - reach, 2 * reach, 2 * reach)
            .intersected(canvas.rect)
            .toAlignedRect()
        )
        if box.isEmpty():
            return
        density = max(1.0, min(canvas.density, MOST_PIXELS / min(box.width(), box.height())))
        cells_a_pixel = video.frames[-1].cells.shape[1] / (reach * density)
        pooling = 2 ** max(0, min(math.ceil(math.log2(cells_a_pixel)), 7))
        self._buffer.update(video, snapshot.reference, pooling, canvas.moment)
        age = (video.frames[-1].time - self._buffer.times) / video.period
        steps = np.where(age > 1.3, 15, np.minimum(age, 0.99) * AGES).astype(np.uint8)
        turn = round((math.pi / 2 - camera.up) / ROW_ANGLE)
        polar = np.roll(self._buffer.cells | (steps[:, None] << 4), turn, axis=0)
        pixels = polar.take(self._index_table(box, x, y, reach, density), mode="clip")
        height, width = pixels.shape
        image = QImage(pixels.data, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable(self._colour_table(canvas.palette, video.frames[-1].doppler))
        canvas.painter.drawImage(box, image)
        beam = snapshot.reach * unit(self._buffer.beam)
        canvas.line([snapshot.antenna, snapshot.antenna + beam], "echo", 1.0, opacity=0.35)
        if video.frames[-1].doppler:
            for ink in reversed(DOPPLER.values()):
                key = canvas.corner("bottom right", 92, 15)
                canvas.font(12)
                canvas.pen(ink)
                canvas.painter.drawText(key, f"■ {ink}")

    def _index_table(self, box: QRect, x: float, y: float, reach: float, density: float) -> Ints:
        """For each pixel, its place in the flattened polar buffer."""
        columns = self._buffer.cells.shape[1]
        key = (box.getRect(), x, y, reach, density, columns)
        if key != self._table_key:
            across, down = (
                (np.arange(round(pixels * density), dtype=np.float32) + 0.5) / density
                for pixels in (box.width(), box.height())
            )
            right, up = box.left() - x + across, y - box.top() - down[:, None]
            rows = (np.arctan2(up, right) / ROW_ANGLE + (ROWS + 0.5)).astype(np.int32) & (ROWS - 1)
            cells = np.minimum(np.sqrt(right**2 + up**2) * ((columns - 1) / reach), columns - 1)
            self._table = (rows * columns + cells.astype(np.int32)).astype(np.intp)
            self._table_key = key
        return self._table

    def _colour_table(self, palette: Palette, doppler: bool) -> list[int]:
        """By age in the high four bits and amplitude in the low."""
        if (palette.name, doppler) not in self._colours:
            inks = [DOPPLER.get(level, "echo") if doppler else "echo" for level in range(16)]
            self._colours[palette.name, doppler] = [
                palette.colour(ink, (0.35 + 0.65 * level / 15) * (1 - FADE * age / AGES)).rgba()
                if level and age < AGES
                else 0
                for age in range(16)
                for level, ink in enumerate(inks)
            ]
        return self._colours[palette.name, doppler]
