"""Local times for people, and elapsed minutes for arithmetic."""

from datetime import UTC, date, datetime, time, timezone
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vspa_core.errors import InputError


class Clock:
    """Converts between local times and minutes since 1970, which never jump at a clock change.

    Times come back with a fixed offset (or naive, when there is no zone), because Python
    subtracts two times of one ZoneInfo by their clock faces.
    """

    def __init__(self, zone_name: str | None) -> None:
        try:
            self.zone = ZoneInfo(zone_name) if zone_name else None
        except (ZoneInfoNotFoundError, ValueError, OSError, TypeError) as error:
            raise InputError(
                f'timezone {zone_name!r} is unknown; use a name such as "Europe/Malta"'
            ) from error

    def minutes(self, moment: datetime) -> float:
        """A naive time is local. With no zone, every time is read by its clock face."""
        if self.zone is None or moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.zone or UTC)
        return moment.timestamp() / 60

    def minutes_at(self, day: date, clock_time: time) -> float:
        return self.minutes(datetime.combine(day, clock_time))

    def moment(self, minutes: float) -> datetime:
        # Milliseconds drop float noise, so 08:02 never shows as 08:01:59.999999.
        local = datetime.fromtimestamp(round(minutes * 60_000) / 1000, self.zone or UTC)
        offset = local.utcoffset()
        if self.zone is None or offset is None:
            return local.replace(tzinfo=None)
        return local.replace(tzinfo=timezone(offset), fold=0)
