"""What version 1.0 promised, used as a user's script would. These tests are only ever added to."""

import pytest

# Every key of the released settings file, but those that need a server or exclude another.
SETTINGS = """
date = 2026-03-02
timezone = "Europe/Malta"
currency = "EUR"
depot = { lat = 35.89, lon = 14.46, name = "Yard", coordinates = "wgs84" }
airport = { lat = 35.85, lon = 14.495, name = "Luqa" }
service = { alpha = 0.7, beta = 1.6, eta = 2 }
weights = { alpha1 = 0.6, alpha3 = 0.2 }
operation = { reuse_vehicles = true, turnaround_min = 5, return_to_depot = true }
check_in = { desired_minutes_before = [110, 90], limit_minutes_before = [130, 70] }
geocoding = { enabled = false, url = "http://127.0.0.1:9" }
display = { tile_url = "", message_template = "TEMPLATE" }

[travel]
speed_kmh = 35
road_factor = 1.3
boarding_min = 2
buffer_percent = 10
slowdown_by_hour = HOURLY
max_snap_km = 0.4
max_distance_km = 80

[[fleet]]
name = "van"
seats = 6
fixed_cost = 20
cost_per_km = 0.5
count = 3
shift = ["04:00", "20:00"]

[import]
encoding = "utf-8"
date_order = "day_first"
repeated_time = "first"
skipped_time = "later"
coordinates = "wgs84"
default_passengers = 1
columns = { Heads = "passengers", Voucher = "keep" }
""".replace("HOURLY", str([1.1] * 24)).replace(
    "TEMPLATE", "{id}|{name}|{date}|{time}|{vehicle}|{arrival}|{address}|{flight}|{passengers}"
)
BOOKINGS = """\
id,name,phone,address,lat,lon,Heads,flight,flight_time,arrive_by,pickup_time,private,notes,Voucher
A,Made-up A,+356 2000 0001,1 Made-up St,35.912,14.502,2,KM100,09:00,,,,Ring twice,007
B,Made-up B,,,35.910,14.500,,KM100,09:00,,,,,
C,Made-up C,,,35.950,14.410,3,,,07:30,,yes,,
D,Made-up D,,,35.886,14.403,1,,,,12:00,,,
E,Made-up E,,,35.900,14.450,9,,15:00,,,,,
"""


@pytest.fixture
def files(tmp_path):
    """A day whose booking E is too large for any van."""
    bookings, settings = tmp_path / "day.csv", tmp_path / "day.toml"
    bookings.write_text(BOOKINGS)
    settings.write_text(SETTINGS)
    return bookings, settings
