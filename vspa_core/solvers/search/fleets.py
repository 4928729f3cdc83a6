"""The search for plans, as a search over how many vehicles of each type to use.

Moving a few riders at a time never saves a van, nor trades two cars for one. So each mix of
vehicles gets runs of its own: to seat everyone, to smooth that plan, and to cut its km. Mixes that
look good get more runs, and their neighbours are tried too. The last runs polish the best plan.
"""

import math
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from vspa_core.solvers.budget import Budget
from vspa_core.solvers.incumbent import Incumbent
from vspa_core.solvers.kernels.records import NEW_VEHICLE, Floats, Ints
from vspa_core.solvers.search.cooling import Mood, cool
from vspa_core.solvers.solution import Solution, carry_over

Mix = tuple[int, ...]
# Tight days of reused vehicles need more heat to change at all. Both are by `Problem.reuse`.
_SEATING = {False: Mood(0.3, 0.05, 6, 2.0, 0.03), True: Mood(5.0, 2.0, 8, 4.0, 0.25)}
# Leaving riders out for a while finds shorter trips, but on the tightest days never seats them
# again. So the two moods take turns.
_CUTTING = {
    False: (Mood(0.5, 0.03, 6),),
    True: (Mood(2.0, 0.05, 16), Mood(1.0, 0.05, 8, 3.0, 0.005)),
}
# Smaller vehicles get less of that heat: their short trips would only fall apart in it.
_VAN_SEATS, _LEAST_HEAT = 7, 0.3
# Seating leaves a rough plan. One short, cool run shows what its mix is worth.
_SMOOTHING = Mood(0.5, 0.1, 8)
# Rounds for each rider in a mix's first runs. Most mixes soon prove enough, or far too few.
_SEATING_ROUNDS, _SMOOTHING_ROUNDS, _CUTTING_ROUNDS, _GROWTH = 10, 10, 50, 2.2
# Shares of the time. One long run polishes best, but a mix may be seated after that run has begun.
_POLISHING, _LAST_POLISHING, _LONGEST_RUN = 0.3, 0.1, 0.15
# The share of its cost that a plan may lose in smoothing, and in all its runs after that. One that
# was hard to seat loses more, for each run that failed.
_ROUGHNESS, _HOPE, _TIGHTNESS = 0.06, 0.015, 0.04
_DOUBT = 0.012  # of an estimate
_MENDABLE = 0.03  # the share of passengers, left out by a first run, that later ones often seat
_OMEN = 0.6  # what is left of a mix's chance when one that contains it fails to seat everyone
# Promises are rough, so seating and cutting share the time by this power of theirs. With single
# trips, one vehicle is a small step and they are less rough.
_TRUST = {False: 4.0, True: 0.3}


@dataclass
class _Trial:
    """Until the first run, `solution` is another mix's, and the two figures are guesses."""

    solution: Solution
    estimate: float  # of the cost with everyone seated
    shortfall: float
    seated: bool = False
    smoothed: bool = False
    seatings: int = 0
    cuttings: int = 0
    grudges: Floats | None = None


class FleetSearch:
    """Both of the optimiser's threads may call `run`. `leads` are plans for looser rules."""

    def __init__(self, incumbent: Incumbent, seed: int, leads: Sequence[Solution] = ()) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        crews = self._problem.instance.crews
        self._seats, self._fixed_costs = np.zeros((2, self._problem.instance.type_counts.size))
        self._seats[crews["type"]] = crews["seats"]
        self._fixed_costs[crews["type"]] = crews["fixed_cost"]
        heat = np.clip((self._seats.max() / _VAN_SEATS) ** 2, _LEAST_HEAT, 1)
        self._moods = [
            mood._replace(hot=mood.hot * heat) if self._problem.reuse else mood
            for mood in _CUTTING[self._problem.reuse]
        ]
        self._passengers = int(self._problem.priorities.sum())
        self._trials: dict[Mix, _Trial] = {}
        for lead in leads:
            # Stricter rules may need a larger vehicle sooner than one more.
            mix = self._mix_of(lead)
            roomier = (o for o in self._neighbours(mix) if self._seats @ (o - mix) > 0)
            self._invite(lead, [np.array(mix), *roomier])
        self._seeds, self._lock = count(seed << 20), threading.Lock()
        self._allowed_s = incumbent.budget.remaining_s
        # By whether a run cuts. Seating has a start, as the first plan has vehicles to spare.
        self._spent_s = {False: 1e-3, True: min(1.0, 0.05 * self._allowed_s) + 1e-3}
        self._polisher = threading.Lock()  # the first thread to ask keeps it

    def run(self) -> None:
        """Returns when the incumbent's budget ends."""
        incumbent, budget, moods = self._incumbent, self._incumbent.budget, self._moods
        self._explore(_POLISHING)
        if self._polisher.acquire(blocking=False):
            # This run may also hire, which pays when vehicles are cheap.
            self._cut(incumbent.best, moods[0], budget, math.inf, most_vehicles=None)
        else:
            self._explore(_LAST_POLISHING)
            best = incumbent.best
            self._cut(best, moods[-1], budget, math.inf, best.vehicles)

    def _explore(self, share_kept: float) -> None:
        whole = self._incumbent.budget
        budget = whole.within(whole.remaining_s - share_kept * self._allowed_s)
        while not budget.spent:
            self._step(budget.within(_LONGEST_RUN * self._allowed_s))

    def _step(self, budget: Budget) -> None:
        incumbent, started = self._incumbent, time.perf_counter()
        with self._lock:
            self._enter(incumbent.best)
            mix, trial = self._choose()
            cuts, smooths = trial.seated, trial.seated and not trial.smoothed
            trial.seatings += not cuts
            trial.cuttings += trial.smoothed
            trial.smoothed = cuts
        if smooths:
            rounds = self._rounds(_SMOOTHING_ROUNDS, 1)
            found = self._cut(trial.solution, _SMOOTHING, budget, rounds, sum(mix))
        elif cuts:
            found = self._improve(mix, trial, budget)
        else:
            found = self._seat(mix, trial, budget, self._rounds(_SEATING_ROUNDS, trial.seatings))
        # More vehicles for those left out make a plan of a larger mix.
        whole = carry_over(self._problem, found.routes) if found.left_out else found
        incumbent.offer(whole)
        with self._lock:
            self._spent_s[cuts] += time.perf_counter() - started
            if not self._shortfall(whole):
                self._enter(whole).smoothed |= cuts
            if trial.seated:
                return
            if self._shortfall(found):
                self._keep(trial, found)
            else:  # It has vehicles to spare, so a smaller mix takes over.
                trial.estimate = math.inf

    def _choose(self) -> tuple[Mix, _Trial]:
        failed = np.array(
            [mix for mix, trial in self._trials.items() if trial.seatings and trial.shortfall]
        ).reshape(-1, self._seats.size)
        mixes, trust = np.array(list(self._trials))[:, None], _TRUST[self._problem.reuse]
        omens = ((failed >= mixes).all(axis=2) & (failed != mixes).any(axis=2)).sum(axis=1)

        def claim(entry: tuple[tuple[Mix, _Trial], int]) -> tuple[float, bool, float]:
            (mix, trial), own_omens = entry
            promise = max(self._promise(mix, trial), 0) * (1 if trial.seated else _OMEN**own_omens)
            share = float(promise / self._spent_s[trial.seated] ** (1 / trust))
            return share, trial.seated, -trial.estimate

        return max(zip(self._trials.items(), omens.tolist(), strict=True), key=claim)[0]

    def _rounds(self, first: int, run: int) -> float:
        return first * (self._problem.size + 10) * _GROWTH ** min(run - 1, 20)

    def _seat(self, mix: Mix, trial: _Trial, budget: Budget, rounds: float) -> Solution:
        if trial.grudges is None:
            trial.grudges = np.zeros(self._problem.size)
        return cool(
            self._incumbent,
            self._busiest_first(trial.solution.routes),
            _SEATING[self._problem.reuse],
            budget,
            rounds=rounds,
            seed=next(self._seeds),
            counts=np.array(mix, np.int64),
            grudges=trial.grudges,
        )

    def _improve(self, mix: Mix, trial: _Trial, budget: Budget) -> Solution:
        """While the fleet leaves someone behind, three runs in four try to seat them."""
        start, turn = trial.solution, trial.cuttings - 1
        rounds = self._rounds(_CUTTING_ROUNDS, turn + 1)
        if start.left_out and turn % 4:
            return self._seat(mix, trial, budget, rounds)
        # While it is hot, a run would hire cheap vehicles back and leave its mix.
        most = sum(mix) if self._problem.reuse and not start.left_out else None
        return self._cut(start, self._moods[turn % len(self._moods)], budget, rounds, most)

    def _cut(
        self, start: Solution, mood: Mood, budget: Budget, rounds: float, most_vehicles: int | None
    ) -> Solution:
        return cool(
            self._incumbent,
            start.routes,
            mood,
            budget,
            rounds=rounds,
            seed=next(self._seeds),
            most_vehicles=most_vehicles,
        )

    def _promise(self, mix: Mix, trial: _Trial) -> float:
        """Roughly what one more run can be expected to save, for its length."""
        best = self._incumbent.best
        if (most_saved := best.objective - self._incumbent.bound_for(mix)) <= 0:
            return 0.0
        is_rough = not trial.smoothed and (trial.seated or trial.seatings)
        hope = _ROUGHNESS if is_rough else _HOPE
        if trial.seated:
            hope += _TIGHTNESS * max(0, trial.seatings - 1)
            hope /= _GROWTH ** min(trial.cuttings, 30)
        saving = min(self._estimate(best) - trial.estimate * (1 - hope), most_saved)
        if trial.seated or saving == -math.inf:
            return saving / _GROWTH ** (trial.smoothed * min(trial.cuttings + 2, 30))
        chance = math.exp(-trial.shortfall * max(1, trial.seatings) / _MENDABLE)
        # The estimate is rough, so even a mix that looks a little dearer may save.
        doubt = _DOUBT * trial.estimate + 1e-9
        saving = doubt * float(np.logaddexp(0, saving / doubt))
        return saving * chance / _GROWTH ** min(trial.seatings, 30)

    def _estimate(self, solution: Solution) -> float:
        return solution.cost * (1 + 1.5 * solution.left_out / self._passengers)

    def _keep(self, trial: _Trial, solution: Solution) -> None:
        trial.solution, trial.estimate = solution, self._estimate(solution)
        trial.shortfall = self._shortfall(solution)

    def _shortfall(self, solution: Solution) -> float:
        return max(0, solution.left_out - self._incumbent.best.left_out) / self._passengers

    def _mix_of(self, solution: Solution) -> Mix:
        day, routes = self._problem.instance, solution.routes
        types = day.crews["type"][routes[routes[:, 1] == NEW_VEHICLE, 2]]
        return tuple(np.bincount(types, minlength=day.type_counts.size).tolist())

    def _busiest_first(self, routes: Ints) -> Ints:
        """Vehicles that a mix has no room for are then those with least to rehome, and no locks."""
        vehicle = np.cumsum(routes[:, 1] == NEW_VEHICLE) - 1
        locked = self._problem.instance.riders["pinned"][routes[:, 0]] >= 0
        weight = np.bincount(vehicle, 1 + len(routes) * locked)
        return routes[np.argsort(-weight[vehicle] + vehicle / (len(routes) + 1), kind="stable")]

    def _neighbours(self, mix: Mix) -> Iterator[Ints]:
        """With a vehicle less, or one of another type. Larger mixes come from failed seatings."""
        day, units = self._problem.instance, np.eye(len(mix), dtype=np.int64)
        # A vehicle with one trip is changed by the kernel itself.
        others = units[np.unique(day.crews["type"])] if day.reuse else units[:0]
        for lost in units[np.flatnonzero(mix)]:
            for other in (mix - lost, *(mix - lost + others)):
                if other.any() and (other <= day.type_counts).all() and (other != mix).any():
                    yield other

    def _enter(self, solution: Solution) -> _Trial:
        """For a plan that seats as many as the best. Brings its mix's neighbours into play."""
        mix = self._mix_of(solution)
        own = self._trials.setdefault(mix, _Trial(solution, self._estimate(solution), 0.0))
        if own.seated and solution.objective >= own.solution.objective:
            return own
        self._keep(own, solution)
        own.seated = True
        fleet_too_small = solution.left_out and (self._problem.instance.type_counts <= mix).all()
        if not fleet_too_small:
            self._invite(solution, self._neighbours(mix))
        return own

    def _invite(self, solution: Solution, others: Iterable[Ints]) -> None:
        """Each of the other mixes that has had no run starts from this plan, if it looks best."""
        mix, estimate = self._mix_of(solution), self._estimate(solution)
        for other in others:
            # A smaller fleet drives farther, which takes back part of what it saves.
            guess = estimate + 0.6 * float(self._fixed_costs @ (other - mix))
            lost = max(0.0, 1 - float(self._seats @ other) / max(1.0, float(self._seats @ mix)))
            new = _Trial(solution, guess, lost / 4)
            known = self._trials.setdefault(key := tuple(other.tolist()), new)
            if not (known.seatings or known.seated) and guess < known.estimate:
                self._trials[key] = new
