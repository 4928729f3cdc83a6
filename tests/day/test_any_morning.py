"""No run of edits, locks, re-plans and undos loses a booking or moves what is locked."""

from datetime import timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from support.builders import at, random_day, random_whole_day
from support.days import confirmed, new_day, quickly_planned, replanned, to_tell

from vspa_core import check_plan
from vspa_core.day import breakdown, dispatch, edits, flights
from vspa_core.day.board import Board
from vspa_core.day.changes import driver_changes
from vspa_core.day.history import History
from vspa_core.day.steadying import steadied
from vspa_core.day.suggestions import other_vehicles, suggest, why_not
from vspa_core.store.store import Store

picks = st.integers(0, 1000)


def pick(items, number):
    items = list(items)
    return items[number % len(items)] if items else None


def seats(day, ids):
    return {
        key: (run.vehicle.id, run.trip.booking_ids, round(p.stop.pickup_time.timestamp()))
        for key, (run, p) in day.paperwork.by_booking.items()
        if key in ids
    }


class Morning(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 200), kind=st.sampled_from(["paper", "fleet", "whole"]))
    def plan(self, seed, kind):
        drawn = (
            random_whole_day(seed, 9, spread_min=150)
            if kind == "whole"
            else random_day(seed, 9, fleet=kind == "fleet", spread_min=150)
        )
        self.history = History(quickly_planned(new_day(*drawn)))
        self.store, self.revision = Store(None), 0

    @property
    def day(self):
        return self.history.present

    def commit(self, day, touched=()):
        """`touched` are the bookings that the dispatcher acted on; their trips may change."""
        before, day = self.day, day if day.current_plan else quickly_planned(day)
        held = [
            lock.booking_ids
            for lock in before.binding.locked
            if not set(touched) & set(lock.booking_ids)
        ]
        ids = {key for trip in held for key in trip}
        assert seats(day, ids) == seats(before, ids)
        self.history = self.history.edited("edit", day)

    def riding(self, number):
        return pick(self.day.paperwork.by_booking, number)

    @rule(x=st.integers(-4, 9), minute=st.integers(0, 59), party=st.integers(1, 5))
    def late_booking(self, x, minute, party):
        row = {
            "id": self.day.table.free_id("n"),
            "x": str(x),
            "y": "1",
            "passengers": str(party),
            "pickup_time": f"9:{minute:02}",
            "direction": "from" if minute % 2 else "to",
        }
        self.commit(edits.with_table(self.day, self.day.table.changed({}, [row])))

    @rule(number=picks, cancel=st.booleans())
    def cancel_or_delay(self, number, cancel):
        if key := pick(self.day.table.records, number):
            day = self.day
            self.commit(
                edits.with_table(day, day.table.without([key]))
                if cancel
                else flights.with_flight_time(day, key, "2026-03-02 11:15"),
                [key],
            )

    @rule(number=picks, status=st.sampled_from(["cancelled", "no-show", ""]))
    def cancel_or_restore(self, number, status):
        if key := pick(self.day.cancelled if not status else self.day.table.records, number):
            self.commit(edits.cancel(self.day, [key], status), [key])

    @rule(everyone=st.booleans())
    def tell(self, everyone):
        day = confirmed(self.day) if everyone else self.day
        day = dispatch.mark_told(day, to_tell(day), driver_changes(day))
        assert (to_tell(day), driver_changes(day)) == ([], {})
        self.commit(day)

    @rule(number=picks, lock=st.booleans(), on=st.booleans())
    def lock_or_confirm(self, number, lock, on):
        if key := self.riding(number):
            self.commit(
                dispatch.set_locked(self.day, key, on)
                if lock
                else dispatch.set_confirmed(self.day, [key], on)
            )

    @rule(minutes=st.integers(0, 150))
    def time_passes(self, minutes):
        self.commit(dispatch.set_now(self.day, at("07:30") + timedelta(minutes=minutes)))

    @rule(number=picks)
    def take_a_suggestion(self, number):
        if (key := self.riding(number)) and (move := pick(suggest(Board(self.day), key), number)):
            known = len(self.day.plan.waived)
            self.commit(dispatch.apply_move(self.day, move))
            assert len(self.day.plan.waived) <= known

    @rule(number=picks, other_car=picks)
    def force_a_move(self, number, other_car):
        if key := self.riding(number):
            vehicle = pick(self.day.plan.vehicles, other_car)
            touched = [key, *(other for trip in vehicle.trips for other in trip.booking_ids)]
            self.commit(
                dispatch.apply_move(
                    self.day, why_not(Board(self.day), key, vehicle.id), force=True
                ),
                touched,
            )

    @rule(number=picks, broken_down=st.booleans())
    def change_vehicles(self, number, broken_down):
        if not (key := self.riding(number)):
            return
        run = self.day.paperwork.by_booking[key][0]
        touched = [other for trip in run.vehicle.trips for other in trip.booking_ids]
        if broken_down:
            stops = [stop for trip in run.vehicle.trips for stop in trip.stops]
            collected = {s.booking_id for s in stops if self.day.has_passed(s.pickup_time)}
            self.commit(breakdown.take_out_of_service(self.day, run.vehicle.id), touched)
            riding = self.day.paperwork.by_booking.items()
            assert {k for k, (own, _) in riding if own.vehicle.id == run.vehicle.id} == collected
        elif move := pick(
            [m for m in other_vehicles(Board(self.day), run.trip) if not m.violations], number
        ):
            self.commit(dispatch.apply_move(self.day, move), run.trip.booking_ids)

    @rule(alpha=st.sampled_from([0, 0.5, 0.8, 1]))
    def plan_again(self, alpha):
        changed = self.day.with_settings(self.day.settings.with_service(alpha=alpha))
        locked = {key for lock in self.day.binding.locked for key in lock.booking_ids}
        # A timed search differs from run to run, so the morning goes on from the quick plan.
        optimised = replanned(changed, 0.06)
        assert seats(optimised, locked) == seats(self.day, locked)
        assert all(v.booking_id in locked for v in optimised.plan.waived if v.booking_id)
        self.commit(changed.with_plan(steadied(changed, quickly_planned(changed).plan)))

    @rule(redo=st.booleans())
    def undo(self, redo):
        before = self.history
        self.history = before.undone()
        if before.past and redo:
            self.history = self.history.redone()
            assert self.day is before.present

    @invariant()
    def nobody_is_lost_and_every_broken_rule_is_marked(self):
        day, plan = self.day, self.day.current_plan
        listed = [
            *(stop.booking_id for stop in plan.stops()),
            *(entry.id for entry in plan.unserved),
        ]
        assert sorted(listed) == sorted(day.table.records)
        broken = check_plan(plan, day.reading.bookings, day.settings, commitments=day.binding)
        assert {v.describe() for v in broken} <= {v.describe() for v in plan.waived}
        assert not {v.rule for v in broken} & {
            "once",
            "lock",
            "unknown",
            "figure",
            "timetable",
            "fleet",
        }

    @invariant()
    def it_reopens_equal(self):
        self.revision = self.store.save("day", self.day, self.revision)
        assert self.store.load("day") == (self.day, self.revision)


TestMorning = Morning.TestCase
TestMorning.settings = settings(max_examples=40, stateful_step_count=20)
