from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.builders import at, tiny_settings

from vspa_core.model.settings import Travel
from vspa_core.model.traffic import Lane, Traffic
from vspa_core.travel.drives import Drives, UsualLegs
from vspa_core.travel.pace import Pace, lane_of


def test_speed_changes_as_the_hour_turns():
    speeds = tuple(60 if hour < 8 else 30 for hour in range(24))
    settings = tiny_settings(travel=Travel(speed_kmh=60, speed_by_hour=speeds))
    leaving = settings.clock.minutes(at("07:50"))
    # 10 km before 08:00, and the other 5 km at two minutes each.
    assert Pace(settings).arrival(leaving, 15) == pytest.approx(leaving + 20)


@given(
    st.lists(st.floats(5, 120), min_size=24, max_size=24),
    st.floats(0, 1440),
    st.floats(0.01, 60),
    st.floats(0, 200),
)
def test_leaving_later_never_means_arriving_earlier(speeds, leaving, delay, free_min):
    pace = Pace(tiny_settings(travel=Travel(speed_by_hour=tuple(speeds))))
    arrival = pace.arrival(leaving, free_min)
    assert arrival < pace.arrival(leaving + delay, free_min)
    assert pace.departure(arrival, free_min) == pytest.approx(leaving, abs=1e-6)


@given(
    st.lists(st.floats(0.2, 5), min_size=24, max_size=24),
    st.lists(st.floats(0, 0.6), min_size=24, max_size=24),
    st.floats(0.5, 0.99),
    st.floats(0, 300),
)
def test_padded_lanes_keep_that_order_across_a_clock_change(slowdown, spread, share, free_min):
    lanes = (Lane(), Lane(direction="from", slowdown=slowdown, spread=spread))
    settings = tiny_settings(timezone="Europe/Malta", traffic=Traffic(on_time=share, lanes=lanes))
    lane = lane_of(0, "from")
    leaving = settings.clock.minutes(datetime(2026, 3, 29)) + np.arange(0, 300, 7.0)
    arrivals = [Pace(settings, lane).arrival(moment, free_min) for moment in leaving]
    assert (np.diff(arrivals) > 0).all()
    legs = UsualLegs(np.array(lane), np.array(free_min), np.array(0.0))
    at_once = Drives.of(settings).minutes(legs, leaving, settings.traffic.margin)
    assert at_once == pytest.approx(arrivals - leaving, abs=1e-5)


def test_with_no_log_the_share_pads_by_the_default_spread_and_the_buffer_adds_to_it():
    settings = tiny_settings(travel=Travel(buffer_percent=10), traffic=Traffic(on_time=0.95))
    assert Pace(settings).arrival(0, 100) == pytest.approx(100 * 1.39 * 1.1, rel=0.01)
