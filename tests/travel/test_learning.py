import math
import pickle
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.builders import at, shared
from support.rides import SPREAD, town_log, town_settings, usual_minutes

from vspa_core import GeoPoint, PlanePoint, read_bookings, read_settings, solve
from vspa_core.errors import InputError
from vspa_core.files.ride_log import read_ride_log
from vspa_core.files.settings_file import parse_settings, settings_toml
from vspa_core.model.rides import Ride, RideLog
from vspa_core.model.settings import Site, Travel
from vspa_core.model.zones import zones_of
from vspa_core.planning.rehearsal import rehearse
from vspa_core.travel import bare_network, network_for
from vspa_core.travel.learning import TimedRides, Trial, learn, screened
from vspa_core.travel.pace import TOWN, Pace, lane_of

TOWN_SETTINGS = town_settings()


@cache
def learned(size=2000, on_time=0.5, **log):
    return learn(town_log(size, **log), TOWN_SETTINGS).applied_to(TOWN_SETTINGS, on_time)


def planned_minutes(settings, start, end, lane, leaving):
    """As the rule checker works them out."""
    leaving = settings.clock.minutes(at(leaving)) if isinstance(leaving, str) else leaving
    free_min = network_for(settings).legs([(start, end)]).free_min[0]
    return Pace(settings, lane).arrival(leaving, free_min) - leaving


def ride_minutes(settings, door, direction, leaving, airport=0):
    ends = (door, settings.airports[airport].place)[:: 1 if direction == "to" else -1]
    return planned_minutes(settings, *ends, lane_of(airport, direction), leaving)


def tried(rides, settings):
    timed, real = TimedRides(rides, settings), np.array([ride.minutes for ride in rides])
    return Trial(real, timed.minutes(None), timed.minutes(settings.traffic.on_time))


@pytest.mark.parametrize("direction", ["to", "from"])
@pytest.mark.parametrize("hour", [8, 18])
@pytest.mark.parametrize("x", [-10, -2])
def test_finds_the_pace_by_hour_direction_and_part_of_town(direction, hour, x):
    door = PlanePoint(x, 1)
    assert ride_minutes(learned(), door, direction, f"{hour:02}:00") == pytest.approx(
        usual_minutes(door, direction, hour), rel=0.1
    )


@pytest.mark.parametrize("share", [0.5, 0.8, 0.95])
def test_the_share_asked_for_is_on_time_on_other_rides(share):
    trial = tried(town_log(3000, seed=1).rides, learned(on_time=share))
    assert trial.on_time == pytest.approx(share, abs=0.03)
    if share == 0.95:
        assert trial.padding == pytest.approx(math.exp(1.645 * SPREAD) - 1, abs=0.05)


def test_the_reported_error_is_that_of_unseen_rides():
    """On its own rides, a fit to 30 looks much better than it is."""
    lessons = [learn(town_log(30, seed), TOWN_SETTINGS) for seed in range(12)]
    fits = [lesson.applied_to(TOWN_SETTINGS, 0.9) for lesson in lessons]
    fresh = town_log(500, seed=99).rides
    real = np.mean([tried(fresh, fit).median_error for fit in fits])
    own = [tried(lesson.log.rides, fit) for lesson, fit in zip(lessons, fits, strict=True)]
    assert np.mean([trial.median_error for trial in own]) < real - 0.03
    assert np.mean([fit.traffic.median_error for fit in fits]) == pytest.approx(real, abs=0.02)


def test_a_log_of_many_days_is_tried_on_whole_days():
    lesson = learn(town_log(300, days=10), TOWN_SETTINGS)
    days = np.array([ride.start // 1440 for ride in lesson.log.rides])
    assert lesson.traffic.days == 10
    assert sum(len(set(days[chosen])) for chosen, _ in lesson.folds) == 10


def test_a_day_that_runs_past_midnight_is_one_day():
    assert learned(40, hours=(5, 27)).traffic.days == 1


def test_new_yorks_rides_meet_the_targets():
    settings = read_settings(shared("fleet/three7.toml"))
    log = read_ride_log(shared("fleet/ride_log.csv").read_bytes(), settings)
    lesson = learn(log, settings)
    trial = lesson.trial(0.95)
    assert trial.median_error <= 0.14
    assert trial.on_time >= 0.94
    assert trial.padding <= 0.40
    assert len(settings_toml(lesson.applied_to(settings, 0.95))) < 20_000


@pytest.mark.parametrize("seed", range(6))
def test_fifty_morning_rides_give_no_wild_time_anywhere(seed):
    settings = learned(50, seed=seed, hours=(6, 10))
    for door in (PlanePoint(-9, 3), PlanePoint(2, -5), PlanePoint(40, 30)):
        for airport in (0, 1):
            km = bare_network(TOWN_SETTINGS).legs([(door, settings.airports[airport].place)]).km[0]
            for hour in range(0, 24, 3):
                minutes = ride_minutes(settings, door, "from", f"{hour:02}:30", airport)
                assert 0.7 < minutes / (3.3 * km**0.85) < 1.4


def test_what_the_log_lacks_gets_more_padding():
    usual, padded = (learned(300, share, hours=(6, 10)) for share in (None, 0.95))

    def padding(*ride):
        return ride_minutes(padded, *ride) / ride_minutes(usual, *ride)

    door = PlanePoint(-2, 0)
    assert padding(door, "to", "08:00") + 0.05 < padding(door, "to", "20:00") < 2
    assert padding(door, "to", "08:00") < padding(door, "to", "08:00", 1) < 2


def test_typed_speeds_shape_the_hours_that_the_log_lacks():
    speeds = tuple(20 if 16 <= hour < 21 else 40 for hour in range(24))
    typed = town_settings(travel=Travel(speed_by_hour=speeds))
    settings = learn(town_log(200, hours=(6, 10)), typed).applied_to(typed, None)
    evening, night = (ride_minutes(settings, PlanePoint(0, 0), "to", t) for t in ("18:00", "23:00"))
    assert evening / night == pytest.approx(2, rel=0.1)


def test_an_airport_that_is_added_later_is_like_the_others():
    settings = learned()
    twin = replace(settings, other_airports=(Site(settings.airport.place, code="NEW"),))
    known, new = (ride_minutes(twin, PlanePoint(-9, 0), "from", "18:00", n) for n in (0, 1))
    assert new == pytest.approx(known, rel=0.15)


def test_many_short_legs_in_town_do_not_crawl():
    settings, stops = learned(), [PlanePoint(-2, step / 2) for step in range(7)]
    whole = planned_minutes(settings, stops[0], stops[-1], TOWN, "09:00")
    parts = [planned_minutes(settings, *stops[n : n + 2], TOWN, "09:00") for n in range(6)]
    assert whole == pytest.approx(3 * 3**0.85, rel=0.3)
    assert whole < sum(parts) < 1.7 * whole
    assert planned_minutes(settings, stops[0], stops[0], TOWN, "09:00") == 0


def test_plans_get_the_times_that_the_trial_measured():
    settings, rides = learned(on_time=0.9), town_log(40, seed=5).rides
    assert [ride_minutes(settings, r.door, r.direction, r.start) for r in rides] == pytest.approx(
        tried(rides, settings).planned
    )


def test_straight_lines_keep_to_the_solvers_formula():
    network, places = network_for(learned(on_time=0.95)), [r.door for r in town_log(20).rides]
    places.append(TOWN_SETTINGS.airport.place)
    (km, free_min), slowness = network.table(places, places), network.slowness(places)
    assert len(set(slowness)) > 5
    assert 0 < network.length_exponent < 1
    assert free_min == pytest.approx(
        network.min_per_km * km**network.length_exponent * np.outer(slowness, slowness)
    )
    assert network.legs([(p, places[3]) for p in places]).free_min == pytest.approx(free_min[:, 3])


def test_the_road_factor_is_the_meters_and_changes_no_time():
    settings, door = learned(), PlanePoint(-3, 2)
    assert settings.travel.road_factor == pytest.approx(1.4)
    other = replace(settings, travel=replace(settings.travel, road_factor=2))
    assert ride_minutes(other, door, "to", "09:00") == pytest.approx(
        ride_minutes(settings, door, "to", "09:00")
    )


@pytest.mark.parametrize("scale", [0, 1 / 1.609, 1000])
def test_meters_that_cannot_be_km_leave_the_road_factor(scale):
    rides = tuple(r._replace(metered_km=r.metered_km * scale) for r in town_log(30).rides)
    assert learn(RideLog(rides), TOWN_SETTINGS).road_factor is None


def test_impossible_rides_are_counted_and_change_nothing():
    good = town_log(60).rides
    faults = {
        "Not dropped off after the pickup": {"minutes": -5},
        "Too fast to be true": {"minutes": 1},
        "Too slow to be true": {"minutes": 1440},
        "The door is at the airport": {"door": PlanePoint(10, 0.1)},
        "Listed twice": {},
    }
    bad = [good[0]._replace(line=100 + n, **change) for n, change in enumerate(faults.values())]
    lesson = learn(RideLog((*good[::-1], *bad)), TOWN_SETTINGS)
    assert [(row.line, row.cause) for row in lesson.log.left_out] == list(enumerate(faults, 100))
    assert lesson.traffic == learn(RideLog(good), TOWN_SETTINGS).traffic


def test_a_few_slips_that_are_possible_barely_move_the_fit():
    rides = town_log(600).rides
    slipped = [r._replace(minutes=r.minutes + 120) if r.line % 40 == 0 else r for r in rides]
    settings = learn(RideLog(tuple(slipped)), TOWN_SETTINGS).applied_to(TOWN_SETTINGS, 0.8)
    fresh = town_log(500, seed=3).rides
    assert tried(fresh, settings).median_error < tried(fresh, learned(600)).median_error + 0.01


def test_too_few_rides_are_refused_with_the_cause():
    rides = tuple(r._replace(minutes=0) if r.line > 5 else r for r in town_log(30).rides)
    with pytest.raises(InputError, match=r"4 usable rides.*after the pickup: 26 left out.*row 6"):
        learn(RideLog(rides), TOWN_SETTINGS)


def test_one_hotel_at_one_time_gives_its_own_minutes():
    first = town_log(1).rides[0]._replace(minutes=30)
    rides = tuple(first._replace(line=day, start=first.start + 1440 * day) for day in range(20))
    settings = learn(RideLog(rides), TOWN_SETTINGS).applied_to(TOWN_SETTINGS, 0.95)
    assert 30 <= ride_minutes(settings, first.door, first.direction, first.start) < 40


def test_the_result_holds_no_address_and_travels_with_the_settings():
    rides, alone = town_log(300).rides, PlanePoint(-30.1234, 17.5678)
    log = RideLog((*rides, rides[0]._replace(line=999, door=alone, minutes=90)))
    settings = learn(log, TOWN_SETTINGS).applied_to(TOWN_SETTINGS, 0.9)
    doors = [zone for ride in log.rides for zone in zones_of(ride.door)]
    assert min(map(doors.count, settings.traffic.zone_effects)) >= 5
    text = settings_toml(settings)
    assert not any(f"{ride.door.x:.4f}" in text for ride in log.rides)
    for copy in (parse_settings(text.encode()), pickle.loads(pickle.dumps(settings))):
        assert (copy, hash(copy)) == (settings, hash(settings))


def test_learns_on_top_of_real_roads(malta_roads):
    straight = read_settings(shared("malta/settings.toml"))
    roads = replace(straight, travel=replace(straight.travel, osrm_url=malta_roads))
    draw, noon = random.Random(0), roads.clock.minutes(at("12:00"))
    doors = [GeoPoint(draw.uniform(35.87, 35.92), draw.uniform(14.4, 14.52)) for _ in range(300)]
    legs = bare_network(roads).legs([(door, roads.airport.place) for door in doors])
    rides = [
        Ride(line, door, 0, "to", noon + line, 1.6 * free_min * math.exp(draw.gauss(0, 0.05)))
        for line, (door, free_min) in enumerate(zip(doors, legs.free_min, strict=True))
    ]
    on_roads, on_lines = (
        learn(RideLog(tuple(rides[:200])), own).applied_to(own, 0.9) for own in (roads, straight)
    )
    trial = tried(rides[200:], on_roads)
    assert trial.median_error < min(0.06, tried(rides[200:], on_lines).median_error)
    assert ride_minutes(on_roads, doors[200], "to", noon + 200) == pytest.approx(trial.planned[0])
    at_sea = rides[0]._replace(line=999, door=GeoPoint(35.75, 14.35), minutes=40)
    left_out = screened(RideLog((at_sea,)), roads).left_out
    assert [(row.line, row.cause) for row in left_out] == [(999, "No road")]
    bookings = read_bookings(shared("malta/bookings.csv"), on_roads).bookings[:30]
    plan = solve(bookings, on_roads, time_limit_s=0.5)
    assert rehearse(plan, bookings, on_roads).on_time == pytest.approx(0.9, abs=0.1)
    network = network_for(on_roads)
    assert network.table(doors, [roads.airport.place]).km[:, 0] == pytest.approx(legs.km)
    assert network.faults([GeoPoint(35.7, 14.3)])[0]
    # Either fit still serves when the road server is turned on or off.
    for fit, other in ((on_roads, straight), (on_lines, roads)):
        assert tried(rides[200:], replace(other, traffic=fit.traffic)).median_error < 0.25
