"""Own ship's position and velocity: a constant-velocity Kalman filter on the best receiver."""

import math

import numpy as np

from core.earth import LocalFrame
from core.filters import Gaussian, correct, kalman
from core.geometry import Floats, length, rotate
from core.messages.marine import Fix, GroundTrack
from core.navigation.selector import Selector
from core.settings.navigation import NavigationSettings

ACCELERATION = 0.4  # m/s² per root second, sigma
VELOCITY_NOISE = 0.15  # m/s, sigma
UNKNOWN_SPEED = 10.0  # m/s, sigma
SLEW = 0.3  # m/s at which the step between two receivers is eased out
SETTLING = 2.0  # s at the start in which a better receiver takes over at once
SPIKE = 50.0  # m; a step beyond this and the filter's own doubt must be repeated to be believed
SPIKES_BELIEVED = 3
FROZEN = 40.0  # m; twice the step of the coarsest receivers
FORGETTING = 0.95  # share of a gateway's known lateness that is kept with each new fix
REPORTED = 4.0  # s for which a reported speed holds
UNDER_WAY = 1.0  # m/s that a receiver at rest does not report
EPOCH = 0.9  # s; an equal report within this time is the same one in another sentence
_POSITION, _VELOCITY = np.eye(2, 4), np.eye(2, 4, 2)
_PLACE, _SPEED, _DRIFT = _POSITION.T @ _POSITION, _VELOCITY.T @ _VELOCITY, _POSITION.T @ _VELOCITY
_BOTH = _DRIFT + _DRIFT.T


class Positioner:
    def __init__(self) -> None:
        self.frame: LocalFrame | None = None  # about the first fix
        self.convergence = 0.0  # to add to a true direction here, to have it in that frame
        self.selector = Selector()
        self._state = Gaussian(np.zeros(4), np.eye(4))
        self._time = 0.0
        self._first = self._fixed = -math.inf
        self._offset: Floats = np.zeros(2)
        self._spikes = 0
        self._lateness = 0.0  # s, sigma, of the fixes of a gateway that repeats them
        self._tracks = Selector()
        self._last_fix: Fix | None = None
        self._last_track: GroundTrack | None = None

    def add_fix(self, fix: Fix, settings: NavigationSettings) -> bool:
        """Returns whether the fix was used."""
        choice = self.selector.choose(fix.time, fix.source, 0, settings.position_sources)
        last = self._last_fix
        repeated = last is not None and (last.lat, last.lon) == (fix.lat, fix.lon)
        if choice == "ignore" or (repeated and self.age(fix.time) < EPOCH):
            return False
        if last and repeated and (run := self._run(last, fix)) > settings.position_noise:
            # A gateway repeats its last position, which would drag her back. She is reckoned on,
            # until it has stood still for so long that it must be frozen.
            if run < FROZEN:
                self._fixed, self._lateness = fix.time, max(self._lateness, fix.time - last.time)
            return run < FROZEN
        if self.frame is None:
            self.frame, self._first = LocalFrame(fix.lat, fix.lon), fix.time
        self._last_fix, self._lateness = fix, FORGETTING * self._lateness
        self.convergence = self.frame.convergence(fix.lat, fix.lon)
        position = self.frame.to_local(fix.lat, fix.lon)
        if choice != "same" and fix.time - self._first < SETTLING:
            self._fixed = -math.inf
        elif choice != "same":
            self._offset = self.at(fix.time) - position
        return self.add_position(fix.time, position, settings)

    def add_position(self, time: float, position: Floats, settings: NavigationSettings) -> bool:
        noise = settings.position_noise**2
        if self.age(time) > settings.position_timeout or self._spikes >= SPIKES_BELIEVED:
            spread = np.diag([noise, noise, UNKNOWN_SPEED**2, UNKNOWN_SPEED**2])
            self._state = Gaussian(np.append(position, [0.0, 0.0]), spread)
            self._offset, self._time = np.zeros(2), time
        else:
            if gap := float(length(self._offset)):
                self._offset = self._offset * max(0.0, 1 - SLEW * min(self.age(time), 1.0) / gap)
            self._predict(time)
            lag = self._lateness * self.velocity
            expected = kalman.expect(self._state, _POSITION, noise * np.eye(2) + np.outer(lag, lag))
            doubt = 5 * math.sqrt(expected.covariance.trace())
            if length(position + self._offset - expected.mean) > SPIKE + doubt:
                self._spikes += 1
                return False
            self._state = correct(self._state, expected, position + self._offset)
        self._fixed, self._spikes = time, 0
        return True

    def add_track(self, track: GroundTrack, settings: NavigationSettings) -> None:
        """The receiver's own if it gives one, or else that of another instrument."""
        last, foreign = self._last_track, track.source != self.selector.current
        choice = self._tracks.choose(track.time, track.source, foreign, ())
        repeated = last and last.velocity == track.velocity and track.time - last.time < EPOCH
        stale = self.age(track.time) > settings.position_timeout
        if repeated or choice == "ignore":
            return
        self._last_track = track
        if stale:
            return
        self._predict(track.time)
        expected = kalman.expect(self._state, _VELOCITY, VELOCITY_NOISE**2 * np.eye(2))
        self._state = correct(self._state, expected, rotate(track.velocity, self.convergence))

    def age(self, time: float) -> float:
        """Seconds since the last position; infinite if there never was one."""
        return time - self._fixed

    @property
    def velocity(self) -> Floats:
        return self._state.mean[2:]

    def at(self, times: float | Floats) -> Floats:
        """Positions (..., 2) at moments near the last fix."""
        elapsed = np.asarray(times)[..., None] - self._time
        return np.asarray(self._state.mean[:2] + self.velocity * elapsed)

    def _run(self, first: Fix, second: Fix) -> float:
        """How far she went between two fixes, by the speed that is being reported."""
        track = self._last_track
        speed = math.hypot(*track.velocity) if track and second.time - track.time < REPORTED else 0
        return speed * (second.time - first.time) if speed > UNDER_WAY else 0.0

    def _predict(self, time: float) -> None:
        step = time - self._time
        if step > 0:
            noise = step**3 / 3 * _PLACE + step**2 / 2 * _BOTH + step * _SPEED
            transition = _PLACE + _SPEED + step * _DRIFT
            self._state = kalman.predict(self._state, transition, ACCELERATION**2 * noise)
            self._time = time
