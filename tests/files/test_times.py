from dataclasses import replace

import pytest
from support.sheets import NEW_YORK, read, read_row, windows

from vspa_core.errors import Question
from vspa_core.model.settings import CheckIn


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[
            (text, "15 08:05")
            for text in (
                "8:05",
                "0805",
                "805",
                "8.05",
                "8h05",
                "08:05:00",
                "8:05 a.m.",
                "上午8点05分",
                "08：05",
                "0.336806",
            )
        ],
        *[
            (text, "15 20:05")
            for text in (
                "8:05 pm",
                "8:05PM",
                "下午8:05",
                "20.05 Uhr",
                "Tue, 15 Dec 2015 20:05",
                "December 15, 2015 8:05 PM",
            )
        ],
        *[
            (text, "16 08:05")
            for text in (
                "16/12/2015 8:05",
                "12/16/15 8:05",
                "16.12.2015 08.05",
                "2015/12/16 8:05",
                "2015年12月16日 8:05",
                "12月16日 08:05",
                "16-Dec-15 0805",
                "20151216T0805",
                "42354.33680556",
            )
        ],
        ("12:10 am", "15 00:10"),
        ("12 pm", "15 12:00"),
        ("24:00", "16 00:00"),
        ("15:56 (+1)", "16 15:56"),
        ("次日 00:30", "16 00:30"),
        ("2015-12-15T14:05:00+01:00", "15 08:05"),
        ("2015-12-15T13:05:00.000Z", "15 08:05"),
    ],
)
def test_times_as_people_write_them(typed, meant):
    assert f"{read_row(arrive_by=typed).bookings[0].latest:%d %H:%M}" == meant


@pytest.mark.parametrize(
    "typed",
    [
        "TBA",
        "25:10",
        "8:60",
        "8",
        "8.5",
        "13:05 am",
        "2015-02-30 08:00",
        "2015-12-15",
        "07:00-08:00",
        "0001-01-01 08:00",
    ],
)
def test_what_is_no_time_is_named_with_its_row_and_column(typed):
    (entry,) = read_row(arrive_by=typed).unusable
    assert entry.reason.startswith(f'Row 2, arrive_by: "{typed}"')


def test_a_column_shows_which_zeros_excel_dropped():
    rows = "id,lat,lon,pax,arrive_by\na,40.7,-74,1,{}\nb,40.7,-74,1,{}"
    assert f"{read(rows.format('40', '905')).bookings[0].latest:%H:%M}" == "00:40"
    assert f"{read(rows.format('8.5', '9.05')).bookings[0].latest:%H:%M}" == "08:50"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (
            {
                "desired_from": "8:00",
                "desired_until": "8:10",
                "earliest": "7:55",
                "latest": "9:00",
                "arrive_by": "12:00",
            },
            "07:55 08:00 08:10 09:00",
        ),
        (
            {"desired_from": "8:00", "desired_until": "8:10", "arrive_by": "12:00"},
            "07:40 08:00 08:10 08:30",
        ),
        ({"Time window": "8:00 - 8:10"}, "07:40 08:00 08:10 08:30"),
        (
            {"desired_from": "", "arrive_by": "12:00", "flight_time": "15:00"},
            "11:20 11:40 12:00 12:00",
        ),
        ({"flight_time": "15:00", "pickup_time": "9:00"}, "12:40 13:00 13:20 13:40"),
        # The direct drive is 9.6 km, or 14 minutes at 40 km/h.
        ({"pickup_time": "9:00"}, "08:44 09:04 09:24 09:44"),
    ],
)
def test_windows_come_from_the_first_source_that_a_row_has(cells, expected):
    assert windows(read_row(**cells).bookings[0]) == expected


def test_the_check_in_rule_moves_the_windows():
    settings = replace(
        NEW_YORK, check_in=CheckIn(desired_minutes_before=(60, 50), limit_minutes_before=(90, 45))
    )
    assert (
        windows(read("id,lat,lon,pax,flight_time\na,40.7,-74,1,10:00", settings).bookings[0])
        == "08:30 09:00 09:10 09:15"
    )


def test_a_window_crosses_midnight_but_a_backward_one_is_broken():
    late = read_row(desired_from="23:50", desired_until="00:10", earliest="23:30", latest="00:30")
    assert windows(late.bookings[0], "%d %H:%M") == "15 23:30 15 23:50 16 00:10 16 00:30"
    assert (
        "is before desired_from"
        in read_row(desired_from="08:00", desired_until="07:40").unusable[0].reason
    )


def test_a_clock_change_gives_true_durations():
    (booking,) = read_row(flight_time="2026-03-08 04:00").bookings
    assert booking.desired_from.isoformat() == "2026-03-08T01:00:00-05:00"
    assert (booking.flight_time - booking.desired_from).total_seconds() == 120 * 60


@pytest.mark.parametrize(
    ("typed", "setting", "meanings"),
    [
        (
            "03/04/2026 09:00",
            "date_order",
            {"day_first": "2026-04-03T09:00:00-04:00", "month_first": "2026-03-04T09:00:00-05:00"},
        ),
        (
            "2026-11-01 01:30",
            "repeated_time",
            {"first": "2026-11-01T01:30:00-04:00", "second": "2026-11-01T01:30:00-05:00"},
        ),
        (
            "2026-03-08 02:30",
            "skipped_time",
            {"earlier": "2026-03-08T01:30:00-05:00", "later": "2026-03-08T03:30:00-04:00"},
        ),
    ],
)
def test_an_unclear_time_is_a_question_that_a_setting_answers(typed, setting, meanings):
    with pytest.raises(Question, match=f"Row 2, arrive_by: .* set {setting} to"):
        read_row(arrive_by=typed)
    for answer, meant in meanings.items():
        assert read_row({setting: answer}, arrive_by=typed).bookings[0].latest.isoformat() == meant


def test_another_row_can_settle_the_order_of_day_and_month():
    rows = "id,lat,lon,pax,arrive_by\na,40.7,-74,1,03/04/2026 9:00\nb,40.7,-74,1,13/04/2026 9:00"
    assert read(rows).bookings[0].latest.month == 4
