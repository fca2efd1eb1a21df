"""A compass, a GPS receiver and an AIS receiver that speak NMEA."""

import math

import numpy as np
import pyais

from core.earth import LocalFrame
from core.geometry import KNOT, Floats, direction, length, to_compass, unit
from devices.nmea.framer import coordinate, sentence
from devices.simulators.boats.hulls import Hull
from devices.simulators.boats.scene import Boat, Scene

COMPASS_NOISE = 0.1  # degrees, sigma, from one reading to the next
WANDER_PERIOD = 1800.0  # s
VELOCITY_NOISE = 0.03  # m/s, sigma
# Shares of the compass's root-mean-square error; their squares sum to one.
_MISALIGNMENT, _DEVIATION, _WANDER = 0.9, 0.35, 0.26


class Instruments:
    def __init__(self, scene: Scene, frame: LocalFrame, random: np.random.Generator) -> None:
        self.first_fix: LocalFrame | None = None
        self._scene, self._frame, self._random = scene, frame, random
        self._misalignment = _MISALIGNMENT * float(random.choice([-1, 1]))
        self._deviation_phase, self._wander_phase = random.uniform(0, math.tau, 2).tolist()
        self._convergence = 0.0

    def heading(self, time: float, hull: Hull) -> bytes:
        """Off by a misalignment, a deviation that depends on the heading, and a slow wander."""
        swings = _DEVIATION * math.sin(hull.heading + self._deviation_phase)
        swings += _WANDER * math.sin(math.tau * time / WANDER_PERIOD + self._wander_phase)
        error = self._scene.compass_error * (self._misalignment + math.sqrt(2) * swings)
        error += COMPASS_NOISE * self._random.standard_normal()
        degrees = to_compass(hull.heading - self._convergence + math.radians(error))
        return sentence("HEHDT", f"{degrees:.2f}", "T")

    def fix(self, time: float, hull: Hull) -> bytes:
        position = self._random.normal((hull.x, hull.y), self._scene.gps_noise)
        velocity = self._random.normal(hull.speed * unit(hull.heading), VELOCITY_NOISE)
        lat, lon = map(float, self._frame.to_degrees(position))
        self.first_fix = self.first_fix or LocalFrame(lat, lon)
        self._convergence = self._frame.convergence(lat, lon)
        minutes, seconds = divmod(12 * 3600 + time, 60)
        return sentence(
            "GPRMC",
            f"{minutes // 60 % 24:02.0f}{minutes % 60:02.0f}{seconds:05.2f}",
            "A",
            *coordinate(lat, 2, "NS"),
            *coordinate(lon, 3, "EW"),
            f"{length(velocity) / KNOT:.2f}",
            f"{to_compass(float(direction(velocity)) - self._convergence):.1f}",
            *("010626", "", "", "S"),
        )

    def ais(self, boat: Boat, position: Floats, velocity: Floats) -> bytes:
        """A class B position report, with the boat's name and length."""
        lat, lon = map(float, self._frame.to_degrees(position))
        report: dict[str, str | float | bytes] = {
            "type": 19,
            "mmsi": boat.mmsi or 0,
            "lat": lat,
            "lon": lon,
            "speed": float(length(velocity)) / KNOT,
            "course": round(to_compass(float(direction(velocity))), 1) % 360,
            "heading": 511,
            "shipname": "".join(filter(lambda c: " " <= c <= "_", boat.name.upper()))[:20],
            "to_bow": round(boat.length / 2),
            "to_stern": round(boat.length / 2),
        }
        lines = pyais.encode_dict(report, talker_id="AI", sentence_type="VDM")
        return "".join(f"{line}\r\n" for line in lines).encode()
