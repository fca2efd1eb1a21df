"""An image, a folder of images or a video, as a source of `objects` lines."""

import importlib.util
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.geometry import Bytes
from core.settings import Settings
from devices.knowledge import read_knowledge
from devices.packets import Packet, Source
from devices.robot import encode
from devices.text import MOST_TEXT_BYTES, read_start

USUAL_RATE = 25.0  # Hz, for a video that states none
_IMAGE = re.compile(rb"\x89PNG|\xff\xd8\xff|BM....\0\0\0\0|II\*\0|MM\0\*|RIFF....WEBP", re.S)
_VIDEO = re.compile(
    rb"RIFF....AVI |....ftyp|....moov|\x1a\x45\xdf\xa3|\0\0\x01\xba|GIF8[79]a", re.S
)


def is_camera_file(path: Path) -> bool:
    """Whether, going by content, this is an image, a video or a folder with images."""
    return bool(_images(path)) or _starts(path, _VIDEO)


class CameraFile(Source):
    """Needs the extra `camera`. Blobs are found with the colours of `world.knowledge`."""

    workspace = "lab"

    def __init__(self, path: Path) -> None:
        if importlib.util.find_spec("cv2") is None:
            raise InputError(f"{path}: pictures need OpenCV: install crossfix[camera]")
        if not is_camera_file(path):
            raise InputError(f"{path}: not an image, a folder of images or a video")
        self._path, self._images = path, _images(path)
        self.title = path.name
        self.kind = "folder of images" if path.is_dir() else "image" if self._images else "video"

    def packets(self, settings: Settings) -> Iterator[Packet]:
        import cv2

        from devices.camera_blobs import detect

        cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
        knowledge = read_knowledge(settings.world.knowledge)
        pictures = self._stills(settings.world.camera_rate) if self._images else self._frames()
        for time, picture in pictures:
            look = detect(round(time, 6), picture, knowledge, settings.world)
            yield Packet(look.time, "robot", encode(look))

    def _stills(self, rate: float) -> Iterator[tuple[float, Bytes]]:
        import cv2

        for number, path in enumerate(self._images):
            content = np.frombuffer(read_start(path, MOST_TEXT_BYTES), np.uint8)
            try:
                picture = cv2.imdecode(content, cv2.IMREAD_COLOR)
            except cv2.error:
                picture = None
            if picture is None:
                raise InputError(f"{path}: the image is damaged, or too large to decode")
            yield number / rate, np.asarray(picture, np.uint8)

    def _frames(self) -> Iterator[tuple[float, Bytes]]:
        import cv2

        video = cv2.VideoCapture(str(self._path.resolve()))
        try:
            rate, time = video.get(cv2.CAP_PROP_FPS), None
            period = 1 / (rate if 0 < rate <= 1000 else USUAL_RATE)
            while (frame := video.read())[0]:
                stamp = video.get(cv2.CAP_PROP_POS_MSEC) / 1000  # phones vary their rate
                time = 0.0 if time is None else stamp if stamp > time else time + period
                yield time, np.asarray(frame[1], np.uint8)
            if time is None:
                raise InputError(f"{self._path}: no frame of the video can be decoded")
        finally:
            video.release()


def _starts(path: Path, signature: re.Pattern[bytes]) -> bool:
    return path.is_file() and bool(signature.match(read_start(path, 16)))


def _images(path: Path) -> list[Path]:
    """In the order of the numbers in their names, so that 9 comes before 10."""
    try:
        files = list(path.iterdir()) if path.is_dir() else [path]
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    images = [file for file in files if _starts(file, _IMAGE)]
    return sorted(images, key=lambda file: re.sub(r"\d+", lambda n: n[0].zfill(20), file.name))
