"""The alarm's sound: three short tones every few seconds, as IMO MSC.302(87) has it."""

import array
import math
import shutil
import sys
import tempfile
import wave
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QTimer
from PySide6.QtWidgets import QApplication

PERIOD = 7000  # ms
PITCH, RATE = 880, 22050  # Hz
TONE, GAP = 0.16, 0.12  # s
_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")


def write_tones(path: Path) -> None:
    count = round(TONE * RATE)
    tone = [
        round(
            20_000
            * min(1, index / 150, (count - index) / 150)
            * math.sin(math.tau * PITCH * index / RATE)
        )
        for index in range(count)
    ]
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(array.array("h", (tone + [0] * round(GAP * RATE)) * 3).tobytes())


class Buzzer(QObject):
    """Uses the system's own player, and its beep where there is none or it fails."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=PERIOD)
        self._timer.timeout.connect(self._sound)
        self._process = QProcess(self)
        self._process.finished.connect(lambda code: QApplication.beep() if code else None)
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    @property
    def sounding(self) -> bool:
        return self._timer.isActive()

    def set_sounding(self, sounding: bool) -> None:
        if sounding and not self.sounding:
            self._timer.start()
            self._sound()
        elif not sounding:
            self._timer.stop()

    def shut_down(self) -> None:
        self._timer.stop()
        self._process.waitForFinished(1500)
        if self._folder is not None:
            self._folder.cleanup()

    def _sound(self) -> None:
        if QApplication.platformName() == "offscreen":
            return
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(
                prefix="crossfix-", ignore_cleanup_errors=True
            )
            write_tones(Path(self._folder.name) / "alarm.wav")
        path = str(Path(self._folder.name) / "alarm.wav")
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(path, winsound.SND_FILENAME | winsound.SND_ASYNC)
        elif (player := next(filter(None, map(shutil.which, _PLAYERS)), None)) is None:
            QApplication.beep()
        elif self._process.state() == QProcess.ProcessState.NotRunning:
            self._process.start(player, [path])
