"""The live path under load: a radar at four times its rate, while drawing and recording.

Unlike the other benchmarks this one runs on the wall clock, for a little over two minutes.
"""

import itertools
import multiprocessing
import os
import socket
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Figure
from console.live.running import LiveRun
from console.preferences import Preferences
from console.runtime.loading import rehearse
from console.shell.application import application
from console.shell.screenshot import settle, wait_until
from console.shell.window import MainWindow
from core.settings import Settings
from devices.links.profiles import Nmea, Profile, Radar
from devices.navico.discovery import Address
from devices.navico.frames import SPOKES_PER_FRAME, STEPS, is_frame
from devices.sessions import Session
from devices.simulators.scenario import demo_path, open_scenario
from devices.simulators.served.cables import LOOPBACK, free_addresses

SECONDS = 120.0
RATE = 4 * 64 / 1.17  # frames a second: four times the fastest antenna in the captures
TURNS = 8  # of the demo, which are sent over and over


def measure() -> Iterator[Figure]:
    yield from flood(SECONDS)


def flood(seconds: float) -> Iterator[Figure]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application()
    addresses = free_addresses(4)
    spokes, reports, commands, nmea = (f"{host}:{port}" for host, port in addresses)
    radar = Radar("Radar", LOOPBACK, "A", "", True, spokes, reports, commands)
    count, drawn, overloaded = round(RATE * seconds), set(), set()
    sender = multiprocessing.get_context("spawn").Process(
        target=_send, args=(count, addresses[0], addresses[3])
    )
    with tempfile.TemporaryDirectory() as folder:
        session = Path(folder) / "flood.mcap"
        run = LiveRun(Profile(devices=(radar, Nmea("NMEA", "udp", nmea))), session=session)
        rehearse(run.source, lambda text: None)
        window = MainWindow(Preferences())
        stage = window.show_run(run)
        window.show()
        stage.player.start()
        wait_until(
            lambda: stage.playback and all(one.text for one in stage.playback.snapshot.links)
        )

        def watch() -> bool:
            snapshot = stage.playback.snapshot
            if snapshot.video.frames:
                drawn.add(snapshot.time)
            if any(alert.key == "overload" for alert in snapshot.alerts):
                overloaded.add(int(snapshot.time))
            return not sender.is_alive()

        sender.start()
        began = time.process_time()
        wait_until(watch)
        ended, used = time.time(), time.process_time() - began
        wait_until(lambda: stage.playback.time > ended + 0.5)
        settle(window)
        window.close()
        recorded = sum(is_frame(one.data) for one in Session(session).packets(Settings()))
    decoded = run.pipeline.station.summary()["spokes"] // SPOKES_PER_FRAME
    yield Figure("live: frames sent", count)
    yield Figure("live: frames missing from the recording", count - recorded, at_most=0)
    yield Figure("live: frames that never reached the station", count - decoded, at_most=0)
    yield Figure("live: time spent shedding sweeps", len(overloaded), "s")
    yield Figure("live: snapshots shown with a picture", len(drawn) / seconds, "/s")
    yield Figure("live: processor time", 100 * used / seconds, "% of a core")


def _send(count: int, spokes: Address, nmea: Address) -> None:
    """The bridge demo's video and heading, with the spokes numbered on without a gap."""
    packets = open_scenario(demo_path("bridge")).packets(Settings())
    early = list(itertools.takewhile(lambda packet: packet.time <= 2.5 * TURNS + 1e-6, packets))
    frames = [bytearray(one.data) for one in early if is_frame(one.data)]
    heading = next(one.data for one in early if one.source == "nmea/compass")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind((LOOPBACK, 0))
        start = time.monotonic()
        for number, frame in zip(range(count), itertools.cycle(frames)):
            time.sleep(max(0.0, start + number / RATE - time.monotonic()))
            words = np.frombuffer(frame, "<u2", offset=8).reshape(SPOKES_PER_FRAME, -1)
            words[:, 1] = (number * SPOKES_PER_FRAME + np.arange(SPOKES_PER_FRAME)) % STEPS
            udp.sendto(frame, spokes)
            if number % 10 == 0:
                udp.sendto(heading, nmea)
