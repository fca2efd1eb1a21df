"""Plot extraction: a full sweep from packets to plots, beside the plain scipy.ndimage way."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from benchmarks.harness import Figure, milliseconds, reference
from console.runtime import Run
from core.alerts import AlertBoard
from core.radar.components import find_runs
from core.radar.occupancy import occupancy
from core.radar.sweep import TurnCutter, lay_out
from core.settings import Settings
from core.stations.bridge.instruments import Instruments
from devices.inputs import open_input
from devices.navico import NavicoDecoder
from devices.navico.frames import is_frame

WINDOW, LEAST = 29, 15


def plain_extraction(cells: np.ndarray) -> tuple[np.ndarray, list]:
    """Convolve, label, centre of mass. Components that meet across the seam are joined."""
    lit = ndimage.convolve(
        (cells > 0).astype(np.uint8), np.ones((WINDOW, 1), np.uint8), mode="wrap"
    )
    occupied = lit >= LEAST
    labels, count = ndimage.label(occupied, np.ones((3, 3)))
    names = np.arange(count + 1)
    for shift in (-1, 0, 1):
        first = np.pad(labels[0], 1)[1 + shift : labels.shape[1] + 1 + shift]
        for one, other in set(zip(first.tolist(), labels[-1].tolist(), strict=True)):
            if one and other:
                names[names == names[other]] = names[one]
    labels = names[labels]
    return labels, ndimage.center_of_mass(occupied, labels, np.unique(names)[1:])


def same_components(labels: np.ndarray, occupied: np.ndarray) -> bool:
    """Whether our runs cover the same cells, and group them in the same way."""
    runs = find_runs(occupied)
    pairs = set(zip(runs.labels.tolist(), labels[runs.rows, runs.starts].tolist(), strict=True))
    one_to_one = len(pairs) == runs.components == len({theirs for _, theirs in pairs})
    return one_to_one and bool(((labels > 0) == occupied).all())


class _Still:
    def headings(self, times: np.ndarray) -> np.ndarray:
        return np.zeros(len(times))


def _measure(name: str, source_name: object) -> Iterator[Figure]:
    packets = (packet for packet in Run(open_input(source_name)).packets if is_frame(packet.data))
    packets = list(itertools.islice(packets, 64 * 14))
    settings = Settings().changed({"radar.least_range": 0})
    decoder, instruments = NavicoDecoder(), Instruments(settings, AlertBoard())
    stream = iter(packets)

    def one_sweep() -> None:
        while not any(instruments.handle(one, settings) for one in decoder.decode(next(stream))):
            pass

    one_sweep()
    ours = float(np.median(milliseconds(one_sweep, 10)))
    cutter = TurnCutter()
    turns = [
        turn for packet in packets for one in decoder.decode(packet) if (turn := cutter.add(one))
    ]
    sweep = lay_out(turns[2], _Still())
    cells = sweep.spokes[sweep.rows]
    plain = float(np.median(milliseconds(lambda: plain_extraction(cells), 5)))
    agree = same_components(plain_extraction(cells)[0], occupancy(sweep, np.radians(5.2), 0.5))
    yield Figure(f"{name}: packets to plots", ours, "ms", at_most=8)
    yield Figure(f"{name}: scipy.ndimage, from the finished sweep", plain, "ms")
    yield Figure(f"{name}: speed-up", plain / ours, "x", at_least=15)
    yield Figure(f"{name}: the same components", float(agree), at_least=1)


def measure() -> Iterator[Figure]:
    yield from _measure("bridge demo", "demo:bridge")
    yield from _measure("4g-heading", reference("captures/4g-heading.pcap.gz"))
