"""Finds the trips that the program's prices favour, and with them a bound.

The bound holds for any prices, so no solver's tolerance can make it too high.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from vspa_core.solvers.kernels.records import Floats, Ints, Records, layout
from vspa_core.solvers.problem import Problem
from vspa_core.solvers.proof.columns import Columns, CountLimits, Rows
from vspa_core.solvers.proof.cuts import Cuts
from vspa_core.solvers.proof.kernels.found import Column, Harvest, Output, Prices
from vspa_core.solvers.proof.kernels.labelling import Label, Work, label_trips
from vspa_core.solvers.proof.kernels.listing import list_trips, onward_costs
from vspa_core.solvers.proof.kernels.slot_graph import Graph
from vspa_core.solvers.proof.markets import Markets
from vspa_core.solvers.proof.slots import Slots

_MOST_LISTED = 200_000
_LEAST_STEPS = 2_000  # of listing, for each rider at an effort of 1
_LEAST_BEAM = 4  # labels for each rider and number of seats, at an effort of 1
_MOST_LABELS = 100_000  # in one slot
# How many neighbours a trip remembers. One more gains about 0.1%, and takes half as long again.
_MEMORY = 5


@dataclass(frozen=True, kw_only=True)
class Quest:
    """Trips below a reduced cost, at most `per_rider` for each. `effort` is 1 or more."""

    under: float
    per_rider: int
    effort: int


@dataclass(frozen=True)
class Pricing:
    """A plan that uses a trip missing from `columns` costs at least `bound + complete_below`.

    Pricing is `thorough` if more effort would not raise the bound.
    """

    columns: Columns
    bound: float
    complete_below: float
    thorough: bool


class Pricer(ABC):
    def __init__(self, problem: Problem, halt: Ints, minute_slots: int = 0) -> None:
        self.rows, self._halt, self._problem = Rows(problem, minute_slots), halt, problem
        self._keys = np.random.default_rng(0).integers(1 << 62, size=problem.size)

    @abstractmethod
    def _price_crew(
        self, crew: int, prices: Prices, flow_duals: Floats, quest: Quest, floors: Floats
    ) -> tuple[Columns, float, bool]:
        """Lowers the floors. Returns the columns, `complete_below` and `thorough`."""

    def price(self, duals: Floats, counts: CountLimits, cuts: Cuts, quest: Quest) -> Pricing:
        rows, problem = self.rows, self._problem
        prizes = np.minimum(duals[: problem.size], problem.penalties)
        count_prices = duals[rows.first_count : rows.first_flow]
        floors, tolls = np.zeros(problem.size), cuts.by_rider(problem.size)
        columns, complete_below, thorough = Columns.none(problem), quest.under, True
        for crew, kind in enumerate(problem.instance.crews["type"].tolist()):
            prices = Prices(
                prizes, float(count_prices[kind] + count_prices[-1]), self._keys, *tolls
            )
            flow_duals = duals[rows.first_flow : rows.size]
            found, complete, done = self._price_crew(crew, prices, flow_duals, quest, floors)
            columns, complete_below = columns + found, min(complete_below, complete)
            thorough &= done
        if self._halt[0]:
            return Pricing(Columns.none(problem), -math.inf, 0.0, thorough=False)
        counted = np.where(count_prices > 0, counts.fewest, counts.most) @ count_prices
        bound = float(prizes.sum() + counted - cuts.tolls.sum() + floors.sum())
        return Pricing(columns.cheapest_orders(), bound, max(0.0, complete_below), thorough)

    def _output(self, room: int) -> Output:
        stops = np.empty((room, self._problem.most_seats), np.int64)
        return Output(np.zeros(room, layout(Column)), stops)

    def _harvests(self, quest: Quest) -> tuple[Records, Output]:
        """Empty ones, for the trips out to each rider."""
        harvests = np.zeros(self._problem.size, layout(Harvest))
        harvests["start"], harvests["most"] = (
            np.arange(harvests.size) * quest.per_rider,
            quest.per_rider,
        )
        harvests["limit"], harvests["floor"] = quest.under, math.inf
        return harvests, self._output(harvests.size * quest.per_rider)

    @staticmethod
    def _gathered(harvests: Records, out: Output) -> Columns:
        filled = np.arange(harvests["most"][0]) < harvests["count"][:, None]
        return Columns(out.columns, out.stops)[np.flatnonzero(filled)]


class Lister(Pricer):
    """Exact, for vehicles that make one trip. It may not finish where many riders can share."""

    def _price_crew(
        self, crew: int, prices: Prices, flow_duals: Floats, quest: Quest, floors: Floats
    ) -> tuple[Columns, float, bool]:
        day, size = self._problem.instance, self._problem.size
        out = self._output(max(size + 1, min(_MOST_LISTED, size * (quest.per_rider + 1))))
        onward = onward_costs(day, crew, prices.riders, self._halt)
        limits = float(quest.under), quest.per_rider, _LEAST_STEPS * quest.effort // day.crews.size
        listed, complete = list_trips(day, crew, prices, onward, out, limits, floors, self._halt)
        return Columns(out.columns[:listed], out.stops[:listed]), complete, complete > 0


class Labeller(Pricer):
    """Its columns need not be real trips, and it knows nothing of cuts.

    With `bands`, the rules are loose: a detour is limited leg by leg only, and the trips of a slot
    pool the minutes for which they hire vehicles, within so many bands of their lengths.
    """

    def __init__(self, problem: Problem, halt: Ints, slots: Slots, bands: int = 0) -> None:
        super().__init__(problem, halt, slots.spans.size * bands)
        nodes, seats = int(slots.sizes.max(initial=0)) + 1, problem.most_seats
        square, by_room = (nodes, nodes), (seats, nodes)
        graph = Graph(
            km=np.empty(square),
            minutes=np.empty(square),
            lengths=np.empty((nodes, 2)),
            band=np.empty((nodes, 2)),
            near=np.zeros((nodes, _MEMORY), np.int64),
            bits=np.zeros(square, np.int64),
            onward=np.empty((*by_room, 1 << _MEMORY)),
            recall=np.empty((*square, 1 << _MEMORY), np.int64),
        )
        labels, candidates = np.zeros((2, _MOST_LABELS), layout(Label))
        by_seats, newest, stops = np.zeros((3, max(nodes, seats + 2)), np.int64)
        column = np.zeros(1, layout(Column))
        self._work = Work(*slots, graph, labels, candidates, by_seats, newest, stops, column)
        self._markets = Markets(problem, self.rows.flows, halt)

    def _price_crew(
        self, crew: int, prices: Prices, flow_duals: Floats, quest: Quest, floors: Floats
    ) -> tuple[Columns, float, bool]:
        day, market = self._problem.instance, self._markets.of(crew, prices.start, flow_duals)
        crop, limits = self._harvests(quest), (float(quest.under), _LEAST_BEAM * quest.effort)
        work, halt = self._work, self._halt
        thorough = label_trips(day, crew, prices, market, work, crop, limits, floors, halt)
        return self._gathered(*crop), 0.0, thorough
