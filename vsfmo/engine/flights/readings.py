"""What is read off a run of arcs in space: the numbers that are sure enough to show, and the events."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..maths.arrays import Array
from ..objects.flight import Estimate, Event, Vector
from ..world.arcs import Fit, Fitter, Span
from ..world.ballistics import START, WEIGHT
from ..world.misfit import BOUNCE, FREE, HIT, KNOWN_GRAVITY, STRUCK
from ..world.sports import PADEL, TABLE
from ..world.standing import Around
from .accounts import TUNING as ACCOUNTS
from .accounts import Account, end_of, goes_on, is_played


@dataclass(frozen=True)
class Tuning:
    speed_error: float = 0.075  # the most that is shown, so that two of them make 15%
    place_error: float = 0.15  # of the court's length
    retimed_place: float = 0.1  # of that error, in retimed footage, whose speed of play may not be steady
    fewest: int = 4  # samples of an arc that no event ties to another
    roughness: float = 3.0  # of an arc that fits
    strain: float = 40.0  # the cost of an arc's lift, drag and contacts, up to which it is a flight
    # Footage has been retimed if the logarithm of its gravity is this far off, and plainly so: by the gain in cost, or
    # in errors. The gain alone misses some, since the heavy tails let even a known gravity give way.
    retimed: float = 0.28
    plainly: tuple[float, float] = (7.0, 2.7)
    least_jump: float = 0.2  # of the speed; a smaller change is a fault of the fit and no event
    rebound: float = 0.8  # of its speed: a ball that leaves a net or a wall with less has not been hit
    low: float = 2.0  # diameters above the ground, where no racket gets
    served: tuple[float, float] = (0.15, 0.4)  # at least: of its top speed, and of the court's length from the net
    reach: float = 3.0  # spreads above the usual height of a hit
    # Seconds from an arc's end to the ground, within which it has bounced there.
    # The second is for the inside of the court, if the ball is seen again.
    unseen: tuple[float, float] = (0.05, 0.2)
    serve_bounce: float = 0.09  # seconds from a table tennis serve to its first bounce
    served_on: float = 0.6  # metres from the net times metres a second towards it, at that bounce
    longest_unseen: float = 0.6  # seconds from an arc to the next hit, over which it is taken to lead there
    slowed: float = 0.12  # share of its way that a ball may lose in that time
    at_wall: float = 0.04  # of the court's length


TUNING = Tuning()
type Reading = tuple[Estimate[Vector] | None, Estimate[float] | None]
UNKNOWN: Reading = None, None


def sure(position: Estimate[Vector] | None, speed: Estimate[float], length: float) -> Reading:
    return (
        position if position and position.error < TUNING.place_error * length else None,
        speed if speed.error < TUNING.speed_error * speed.value else None,
    )


class Run(NamedTuple):
    """Arcs that events tie together, with the times of those from the fit. Times are in frames of the rally."""

    fitter: Fitter
    spans: list[Span]
    fit: Fit
    true: bool  # whether the footage runs at its true speed

    @staticmethod
    def of(fitter: Fitter, account: Account, following: Account | None) -> "Run":
        fit = fitter.fit(account.spans, KNOWN_GRAVITY, account.fit)
        true = not _is_retimed(fit, account.fit)
        if not true:
            fit = account.fit
        elif following and (finish := _finish(fitter, fit, following)) is not None:
            fit = fitter.fit(account.spans, KNOWN_GRAVITY, fit, finish)
        times = (fit.arcs[:, START] * fitter.rate).tolist()
        spans = [one if one.start == FREE else one._replace(time=time) for one, time in zip(account.spans, times)]
        return Run(fitter, spans, fit, true)

    def is_flight(self, k: int) -> bool:
        span = self.spans[k]
        return bool(
            span.end - span.first >= (TUNING.fewest if len(self.spans) == 1 else 2)
            and self.fit.roughness(k) < TUNING.roughness
            and self.fit.costs[k, 1] < TUNING.strain
        )

    def read(self, k: int, times: Array) -> list[Reading]:
        """On arc k. NaN stands for its start."""
        if not self.is_flight(k):
            return [UNKNOWN] * len(times)
        length = self.fitter.court.length * (1 if self.true else TUNING.retimed_place)
        readings = (sure(*reading, length) for reading in self.fit.read(k, times / self.fitter.rate))
        return [(position, speed if self.true else None) for position, speed in readings]

    def events(self, launch: float | None, unseen: tuple[float, float]) -> list[Event]:
        """`launch` is when the picture shows the ball to leave somebody, and `unseen` the frames beyond both ends."""
        found = self._beginning(launch, unseen[0])
        for k, span in enumerate(self.spans):
            if k and _jumps(self.fit, k):
                found += self._turn(k, span)
        return found + self._unseen_bounce(len(self.spans) - 1, 1, unseen[1])

    def at_start(self, k: int, kind: str, time: float | None = None) -> Event:
        ((position, speed),) = self.read(k, np.array([np.nan if time is None else time]))
        place, when = position.value if position else None, self.spans[k].time if time is None else time
        return Event("hit", when, place, speed) if kind == "hit" else Event("bounce", when, place)

    def _beginning(self, launch: float | None, unseen: float) -> list[Event]:
        if self.spans[0].start == STRUCK:
            return self._hit(0) if self._start(0)[2] > -TUNING.low * self.fitter.court.ball.diameter else []
        if bounce := self._unseen_bounce(0, -1, unseen):
            return self._serve_before(bounce[0], 0) + bounce
        lands = len(self.spans) > 1 and self.spans[1].start == BOUNCE
        if lands and (serve := self._serve_before(self.at_start(1, "bounce"), 0)):
            return [self.at_start(0, "hit", min(serve[0].time, self.spans[0].time))]
        hit = self.at_start(0, "hit", launch) if launch is not None else None
        return [hit] if hit and self._is_served(hit) else []

    def _start(self, k: int) -> Array:
        """The place and the velocity."""
        return np.asarray(self.fit.states(k, np.array([np.nan]))[0][0])

    def _serve_before(self, bounce: Event, k: int) -> list[Event]:
        """Only a serve bounces on a table on its way to the net."""
        serves = (
            self.fitter.court == TABLE
            and bounce.position
            and bounce.position[1] * self._start(k)[4] < -TUNING.served_on
        )
        return [Event("hit", bounce.time - TUNING.serve_bounce * self.fitter.rate)] * bool(serves)

    def _hit(self, k: int) -> list[Event]:
        """With a bounce too near it for a frame to show: a serve's on the table, or one before a half volley."""
        hit, (x, y, z, _, _, climb) = self.at_start(k, "hit"), self._start(k)
        court, falls = self.fitter.court, k and self.spans[k - 1].start >= HIT and self.fit.turn(k)[0][2] < 0
        low = z < TUNING.low * court.ball.diameter and court.ball.rebound[0] and hit.position
        if falls:
            before = self._unseen_bounce(k - 1, 1, hit.time - self.fitter.times[self.spans[k - 1].end - 1])
            return [*(before or [Event("bounce", hit.time - 1, hit.position)] * bool(low)), hit]
        if low and climb > 0 and court == TABLE and Around.of(np.array(x + 1j * y), TABLE).within(0.1, 0.1):
            bounce = Event("bounce", hit.time, hit.position)
            return [*self._serve_before(bounce, k), bounce]
        return [hit]

    def _is_served(self, hit: Event) -> bool:
        """Whether a flight begins as a shot does: fast, at a racket's height, and in the back of the court."""
        if not (hit.position and hit.shot_speed) or self.fitter.reach(self.spans[0]).is_clear:
            return False
        court, (_, y, z) = self.fitter.court, hit.position
        in_reach = z < court.ball.hit_height[0] + TUNING.reach * court.ball.hit_height[1]
        fast = hit.shot_speed.value > TUNING.served[0] * court.ball.fastest
        return in_reach and fast and abs(y) > TUNING.served[1] * court.length and is_played(self.fit, self.spans, 0)

    def _turn(self, k: int, span: Span) -> list[Event]:
        event = self.at_start(k, "hit" if span.start == HIT else "bounce")
        if span.start == BOUNCE:
            return [event]
        if self._is_rebound(event, k):
            return [self.at_start(k, "bounce")]
        if self.fit.evidence.returned:
            return self._hit(k) if not goes_on(self.fit, k) and self.may_be_shot(k) else []
        return [] if self.fitter.reach(span).is_clear and not is_played(self.fit, self.spans, k) else self._hit(k)

    def may_be_shot(self, k: int) -> bool:
        """A ball that is tossed up or bounced is none, nor a shuttle that lands. One that is lost soon may be."""
        if not self.fit.evidence.returned or is_played(self.fit, self.spans, k):
            return True
        _, y, z, across, onward, climb = self._start(k)
        court, seconds = self.fitter.court, np.ptp(self.fitter.times[self.spans[k].first :]) / self.fitter.rate
        sent = -onward * np.sign(y) > max(ACCOUNTS.slowest * court.ball.fastest, abs(across) / 2, abs(climb) / 2)
        return bool(sent and z > court.ball.diameter and (k == len(self.spans) - 1 or seconds < ACCOUNTS.usual_shot))

    def _is_rebound(self, hit: Event, k: int) -> bool:
        """Off the net, or a padel court's wall."""
        if not hit.position:
            return False
        court, (x, y, z) = self.fitter.court, np.abs(hit.position)
        before, after = np.linalg.norm(self.fit.turn(k), axis=1)
        near = TUNING.at_wall * court.length
        at_net = y < near and z < court.ball.hit_height[0]
        at_wall = court.size == PADEL.size and min(court.width / 2 - x, court.length / 2 - y) < near
        unreached = self.fitter.reach(self.spans[k]).rules_out(end_of(self.fit, k))
        return bool((at_net or at_wall) and (after < TUNING.rebound * before or unreached))

    def _unseen_bounce(self, k: int, way: int, unseen: float) -> list[Event]:
        """Where an arc meets the ground shortly before its first sample (`way` is -1), or after its last (1)."""
        span, court, rate = self.spans[k], self.fitter.court, self.fitter.rate
        last = self.fitter.times[span.first if way < 0 else span.end - 1]
        longest = TUNING.unseen[bool(np.isfinite(unseen))]
        times = last + way * np.linspace(-TUNING.unseen[0] * rate, min(longest * rate, unseen), 26)
        states = self.fit.states(k, times / rate)[0]
        under = (states[:, 2] < court.ball.diameter / 2) & (way * states[:, 5] < 0)
        if not (court.ball.rebound[0] and under.any() and not under[0]):
            return []
        event = self.at_start(k, "bounce", float(times[under.argmax()]))
        inside = Around.of(states[under.argmax(), :2] @ [1, 1j], court).within(0, 0)
        soon = court != TABLE and abs(event.time - last) < TUNING.unseen[0] * rate
        tossed = abs(states[0, 4]) < ACCOUNTS.slowest * court.ball.fastest and way < 0
        return [event] * bool(event.position and (inside or soon) and not tossed)


def _finish(fitter: Fitter, fit: Fit, following: Account) -> Array | None:
    """The next hitter says where an arc ends that was lost on its way to them. A bounce may have slowed it."""
    hit, last = following.spans[0], fit.evidence.times[fit.evidence.bounds[-1, 1] - 1]
    reach, end, unseen = fitter.reach(hit), end_of(following.fit, 0), hit.time / fitter.rate - last
    if hit.start != STRUCK or not reach.by(end) or unseen > TUNING.longest_unseen:
        return None
    slowed = TUNING.slowed * max(unseen, 0) * abs(fit.states(len(fit.arcs) - 1, np.array([last]))[0][0, 3:5])
    return np.array(
        [last + unseen * (1 - TUNING.slowed), *reach.hands[end, :2], *np.hypot(reach.hands[end, 2:], slowed)]
    )


def _is_retimed(fit: Fit, free: Fit) -> bool:
    """`fit` has the usual gravity, and `free` any."""
    off = abs(float(free.arcs[0, WEIGHT]))
    plain = fit.cost - free.cost > TUNING.plainly[0] or off > TUNING.plainly[1] * free.spread(0)[WEIGHT, WEIGHT] ** 0.5
    return bool(plain and off > TUNING.retimed)


def _jumps(fit: Fit, k: int) -> bool:
    before, after = fit.turn(k)
    return bool(np.linalg.norm(after - before) > TUNING.least_jump * np.linalg.norm(before))
