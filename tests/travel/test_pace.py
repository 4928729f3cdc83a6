import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.builders import at, tiny_settings

from vspa_core.model.settings import Travel
from vspa_core.travel.pace import Pace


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
