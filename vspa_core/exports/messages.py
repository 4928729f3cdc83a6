"""What each passenger is told."""

import re

from vspa_core.day.paperwork import Paperwork, Pickup, Run, terminal_words
from vspa_core.errors import InputError
from vspa_core.exports.tables import Table

DEFAULT_TEMPLATE = (
    "Hello {name}, your airport shuttle ({vehicle}) will collect you on {date} at {time}. "
    "You should reach {airport} at about {arrival}. Booking {id}."
)
DEFAULT_MEETING_TEMPLATE = (
    "Hello {name}, your shuttle from the airport ({vehicle}) will meet you at {airport} and leave "
    "on {date} at {time}. You should reach your address at about {arrival}. Booking {id}."
)
PLACEHOLDERS = (
    "name",
    "id",
    "date",
    "time",
    "vehicle",
    "arrival",
    "address",
    "flight",
    "passengers",
    "airport",
    "terminal",
)
_PLACEHOLDER = re.compile(r"( ?)\{(\w*)\}")


def check_template(template: str) -> None:
    for _, name in _PLACEHOLDER.findall(template):
        if name not in PLACEHOLDERS:
            known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
            raise InputError(f"The message cannot fill in {{{name}}}. It knows {known}")


def message_for(run: Run, pickup: Pickup, template: str) -> str:
    """Times are cut to the minute, so none is later than the plan's."""
    booking, moment = pickup.booking, pickup.stop.pickup_time
    terminal = booking.terminal and f" ({terminal_words(booking.terminal)})"
    values = {
        "date": f"{moment.day} {moment:%b}",
        "time": f"{moment:%H:%M}",
        "arrival": f"{pickup.stop.dropoff_time:%H:%M}",
        "airport": run.airport_label + terminal,
        "terminal": booking.terminal,
        "vehicle": run.vehicle.id,
        **{f: str(getattr(booking, f)) for f in ("name", "id", "address", "flight", "passengers")},
    }

    def filled(found: re.Match[str]) -> str:
        value = values.get(found[2], found[0].lstrip())
        return found[1] + value if value else ""

    default = DEFAULT_MEETING_TEMPLATE if run.from_airport else DEFAULT_TEMPLATE
    return _PLACEHOLDER.sub(filled, template or default)


def messages_table(paper: Paperwork) -> Table:
    display = paper.settings.display
    templates = {"to": display.message_template, "from": display.meeting_template}
    return Table(
        ("id", "name", "phone", "message"),
        [
            (
                key,
                pickup.booking.name,
                pickup.booking.phone,
                message_for(run, pickup, templates[run.trip.direction]),
            )
            for key, (run, pickup) in paper.by_booking.items()
        ],
    )


def messages_text(paper: Paperwork) -> str:
    return "\n\n".join(
        f"{phone or key}\n{text}" for key, _, phone, text in messages_table(paper).rows
    )
