"""Arc-length control in the plane of shortening and load factor; `stepping.cuh` explains the constants."""

from math import hypot, inf, sqrt

APPROACH, LEAST_GAIN, BEYOND = 0.7, 0.022, 1.05
BLIND_LOAD, LONGEST_ARC, SHORTENED, LEAST_TILT, AFTER_JUMP = 0.3, 0.35, 0.4, 0.05, 0.02
FIRST_SHARE, SHORTEST_FIRST = 0.7, 0.2
FLAT_MISS, STEEP_MISS, FLAT_TOLERANCE, STEEP_TOLERANCE = 0.004, 0.03, 2e-3, 4e-3
FALL, ELASTIC_FALL, SNAP, SNAP_GAIN = 0.003, 0.5, 0.05, 5
MOST_EVALUATIONS, FALLING_EVALUATIONS = 1000, 250
PLATEAU_SLOPE, PLATEAU_LENGTH = 0.002, 0.15
LONG_GAIN, SHARP_FALL, CAREFUL_GAIN, CAREFUL_FROM, CAREFUL_TOLERANCE = 0.03, 0.01, 0.012, 0.95, 5e-4


def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


class Stepping:
    def __init__(
        self, first_load: float, expected: float, precision: float, fall: float, careful_above: float = inf
    ) -> None:
        self.expected, self.precision, self.fall = expected, precision, fall
        self.careful_above, self.snapped = careful_above, False
        self.load = self.shortening = self.peak = self.before_peak = self.last_tried = 0.0
        # Of the last step; the next is predicted to be `scale` times that.
        self.rise = self.run = min(
            first_load, APPROACH * max(expected, 1e-3) if expected < 1e29 else BLIND_LOAD
        )
        self.scale, self.growth = 1.0, 2.0

    @property
    def predicted(self) -> float:
        return self.load + self.scale * self.rise

    @property
    def spring(self) -> float:
        return 1 / max(self._slope, LEAST_TILT)

    @property
    def resolved(self) -> bool:
        return self.load > 0 and self.scale * self.rise < self.precision * self.load

    @property
    def long_step(self) -> bool:
        return self.scale * self.rise > LONG_GAIN * self.load

    @property
    def careful(self) -> bool:
        return self.predicted > self.careful_above

    @property
    def hasty(self) -> bool:
        return self.peak - self.before_peak > LONG_GAIN * self.peak

    @property
    def doubtful(self) -> bool:
        gained = self.peak - self.before_peak > SNAP_GAIN * self.precision * self.peak
        snapped_at_once = self.snapped and self.load == self.peak and gained
        fell = self.last_tried < (1 - min(SHARP_FALL, self.fall)) * self.peak
        return (self.hasty or snapped_at_once) and fell

    @property
    def dipped(self) -> bool:
        return self.load < (1 - (SHARP_FALL if self.hasty else FALL)) * self.peak

    @property
    def doubtful_above(self) -> float:
        return min(self.before_peak, CAREFUL_FROM * self.last_tried)

    @property
    def most_evaluations(self) -> int:
        return FALLING_EVALUATIONS if self.load < self.peak else MOST_EVALUATIONS

    @property
    def tolerance(self) -> float:
        if self.careful or (self.snapped and self.load == self.peak and not self.long_step):
            return CAREFUL_TOLERANCE
        gain = 5 * self.scale * self.rise / self.predicted
        return FLAT_TOLERANCE + STEEP_TOLERANCE * _clamp(gain, 0, self._steepness)

    @property
    def on_plateau(self) -> bool:
        flat = abs(self.rise) * self.shortening < PLATEAU_SLOPE * self.load * self.run
        return flat and self.run > PLATEAU_LENGTH * self.shortening

    def collapsed(self, yielded: bool) -> float:
        return (1 - (self.fall if yielded else ELASTIC_FALL)) * self.peak

    def floor(self, yielded: bool) -> float:
        """Below this load a step would be rejected or, if resolved, end the path."""
        if self.resolved:
            return self.collapsed(yielded)
        if self.load <= 0:
            return FIRST_SHARE * self.predicted if self.scale > SHORTEST_FIRST else 0
        rejected = self.predicted - 2 * self._allowed_miss(self._steepness)
        return max(rejected, (1 - self.precision) * self.load)

    def miss(self, load: float, shortening: float) -> float:
        """How far a step's end is from the prediction, over what is allowed."""
        tangent = (load - self.load) / max(shortening - self.shortening, 1e-6)
        return abs(load - self.predicted) / self._allowed_miss(_clamp(tangent * shortening / load, 0, 1))

    def reject(self) -> None:
        self.scale, self.growth = self.scale * SHORTENED, 1
        self.snapped |= self.last_tried < (1 - SNAP) * self.load

    def reject_at_limit(self) -> None:
        self.reject()
        self.careful_above = 0

    def accept(self, load: float, shortening: float) -> None:
        change = _clamp(1 / sqrt(self.miss(load, shortening) + 1e-6), 0.5, self.growth)
        wanted = self.scale * hypot(self.run, self.rise) * change
        self.rise, self.run = load - self.load, shortening - self.shortening
        self.load, self.shortening = load, shortening
        if load > self.peak:
            self.before_peak, self.peak = self.peak, load
        self.scale, self.growth = (
            min(wanted, LONGEST_ARC * hypot(load, shortening)) / hypot(self.run, self.rise),
            2,
        )

        if self.rise > 0:
            self.scale = min(self.scale, max(self.careful_above - load, CAREFUL_GAIN * load) / self.rise)
        if self.rise > 0 and load < BEYOND * self.expected:
            self.scale = min(
                self.scale, max(APPROACH * (self.expected - load), LEAST_GAIN * load) / self.rise
            )

    def restart(self) -> None:
        self.run, self.rise, self.scale, self.growth = AFTER_JUMP * self.shortening, -1e-9, 1, 1

    @property
    def _slope(self) -> float:
        return _clamp(self.rise / self.run, 0, 1) if self.run > 0 else 0

    @property
    def _steepness(self) -> float:
        return min(self._slope * self.shortening / self.load, 1) if self.load > 0 else 1

    def _allowed_miss(self, steepness: float) -> float:
        past_peak = self.load < (1 - FALL) * self.peak
        return self.predicted * (FLAT_MISS + STEEP_MISS * (0.5 if past_peak else steepness))
