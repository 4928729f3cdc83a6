"""What each passenger is told."""

import re

from vspa_core.day.paperwork import Paperwork, Pickup, Run
from vspa_core.errors import InputError
from vspa_core.exports.tables import Table

DEFAULT_TEMPLATE = (
    "Hello {name}, your airport shuttle ({vehicle}) will collect you on {date} at {time}. "
    "You should reach the airport at about {arrival}. Booking {id}."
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
    values = {
        "date": f"{moment.day} {moment:%b}",
        "time": f"{moment:%H:%M}",
        "arrival": f"{run.trip.airport_time:%H:%M}",
        "vehicle": run.vehicle.id,
        **{f: str(getattr(booking, f)) for f in ("name", "id", "address", "flight", "passengers")},
    }

    def filled(found: re.Match[str]) -> str:
        value = values.get(found[2], found[0].lstrip())
        return found[1] + value if value else ""

    return _PLACEHOLDER.sub(filled, template or DEFAULT_TEMPLATE)


def messages_table(paper: Paperwork) -> Table:
    template = paper.settings.display.message_template
    return Table(
        ("id", "name", "phone", "message"),
        [
            (key, pickup.booking.name, pickup.booking.phone, message_for(run, pickup, template))
            for key, (run, pickup) in paper.by_booking.items()
        ],
    )


def messages_text(paper: Paperwork) -> str:
    return "\n\n".join(
        f"{phone or key}\n{text}" for key, _, phone, text in messages_table(paper).rows
    )
