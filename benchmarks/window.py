"""Speed as felt: start-up, frame rate, an idle pause, and a large tree. No OpenGL is used."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QObject

from benchmarks.harness import Figure, milliseconds
from console.runtime import Run
from console.runtime.batch import play_through
from console.shell.application import application
from console.shell.screenshot import settle, still_window, wait_until
from console.widgets.theme import theme
from console.widgets.tree_view import TreeView
from core.hypotheses import Hypothesis, HypothesisTree
from devices.sessions import Session
from devices.simulators.boats.scene import Boat, RadarModel, Scene
from devices.simulators.boats.voyage import Voyage

START = """
import sys, time
from console.cli import main
from console.shell import window
begun, shown = float(sys.argv[1]), window.MainWindow.show
def show(self):
    shown(self)
    self.repaint()
    print(time.time() - begun, flush=True)
    from PySide6.QtCore import QTimer
    def check():
        if self.stage and self.stage.playback and self.stage.playback.time > 0.2:
            print(time.time() - begun, flush=True)
            self.close()
    timer = QTimer(self, interval=20, timeout=check)
    timer.start()
window.MainWindow.show = show
main(["demo", sys.argv[2]])
"""


def _start(demo: str, home: str, cache: str) -> list[float]:
    environment = os.environ | {"CROSSFIX_HOME": home, "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-c", START, str(time.time()), demo]
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    return [float(line) for line in output.split()[:2]]


def crowd(boats: int) -> Voyage:
    """Boats that circle on a lattice, far enough apart for a 5.2 degree beam."""
    places = [
        (radius * np.cos(angle), radius * np.sin(angle))
        for radius in np.linspace(300, 1400, 5)
        for angle in np.linspace(0, 2 * np.pi, boats // 5, endpoint=False) + radius
    ]
    others = [
        Boat([(x, y), (x + 60, y), (x + 60, y + 60), (x, y + 60)], 3.0, loop=True)
        for x, y in places
    ]
    own = Boat([(0.0, 0.0), (120.0, 0.0), (120.0, 120.0), (0.0, 120.0)], 4.0, loop=True)
    voyage = Voyage(
        Scene(
            kind="boats",
            origin=(47.0, 9.0),
            own=own,
            boats=others,
            duration=86_400,
            radar=RadarModel(range=1600),
        )
    )
    voyage.title = f"{boats} boats"
    return voyage


class _Frames(QObject):
    def __init__(self) -> None:
        super().__init__()
        self.times: list[float] = []

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self.times.append(time.perf_counter())
        return False


def _wait(seconds: float) -> None:
    end = time.monotonic() + seconds
    wait_until(lambda: time.monotonic() > end, period=250)


def _crowded_bridge() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        run = Run(crowd(105))
        run.record(Path(folder) / "crowd.mcap")
        for _ in play_through(run, 75):
            pass
        run.close()
        with still_window(Run(Session(Path(folder) / "crowd.mcap")), 40) as window:
            window.resize(1920, 1080)
            stage, frames = window.stage, _Frames()
            wait_until(lambda: stage.playback.scouted >= stage.playback.end)
            settle(window)
            stage.workspace.view.installEventFilter(frames)
            stage.player.pause(False)
            _wait(30)
            gaps = 1000 * np.diff(frames.times)
            tracked = sum(one.status == "tracked" for one in stage.playback.snapshot.targets)
            yield Figure("targets on the 1920 x 1080 bridge", tracked, at_least=100)
            yield Figure("frames a second, while estimating", 1000 / gaps.mean(), at_least=30)
            yield Figure(
                "time between frames, 99th percentile", np.percentile(gaps, 99), "ms", at_most=50
            )
            stage.player.pause(True)
            stage.workspace.alerts.acknowledge.click()
            settle(window)
            _wait(1)
            used = time.process_time()
            _wait(5)
            yield Figure(
                "processor use while paused", 20 * (time.process_time() - used), "%", at_most=1
            )


def _large_tree() -> Figure:
    random, nodes = np.random.default_rng(0), [Hypothesis("0", None, "root", 1.0)]
    for number in range(1, 1000):
        parent = nodes[(number - 1) // 3]
        nodes.append(
            Hypothesis(
                str(number),
                parent.key,
                f"node {number}",
                parent.probability * random.uniform(0.1, 0.6),
            )
        )
    view = TreeView()
    view.resize(900, 400)
    view.show()
    application().processEvents()

    def redraw() -> None:
        view.show_tree(HypothesisTree("tree", tuple(nodes), "999"))
        view.repaint()

    return Figure(
        "a new tree of 1,000 nodes, laid out and drawn",
        np.median(milliseconds(redraw)),
        "ms",
        at_most=16.7,
    )


def measure() -> Iterator[Figure]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    theme.use("dusk")
    yield _large_tree()
    yield from _crowded_bridge()
    for demo in ("bridge", "localisation"):
        with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as cache:
            first, later = _start(demo, home, cache), _start(demo, home, cache)
        yield Figure(f"{demo}: window up", later[0], "s", at_most=2)
        yield Figure(f"{demo}: running, first start ever", first[1], "s", at_most=30)
        yield Figure(f"{demo}: running, later starts", later[1], "s")
