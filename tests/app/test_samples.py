from support.days import quickly_planned

from vspa_app.resources import SAMPLES
from vspa_app.state.workspace import sample_day


def test_the_first_sample_is_a_two_way_day_with_luggage_that_its_fleet_serves():
    day = quickly_planned(sample_day(next(iter(SAMPLES))))
    assert (day.reading.problems, day.plan.unserved) == ((), ())
    assert any(booking.bags for booking in day.reading.bookings)
    assert {"to", "from"} in [{trip.direction for trip in own.trips} for own in day.plan.vehicles]
    assert {record["source"] for record in day.table.records.values()} == {"made up"}
