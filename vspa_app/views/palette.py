"""Colours that read on light and dark backgrounds. A vehicle has one everywhere."""

from vspa_core.model.commitments import vehicle_number
from vspa_core.model.plan import Vehicle
from vspa_core.model.settings import Settings

BLUE, ORANGE, GREEN, RED, GREY = "#2f7de1", "#e07b12", "#1fa365", "#e03b3b", "#8a919c"
_VEHICLES = (
    "#2f7de1", "#e07b12", "#1a9b5f", "#c94f9f", "#7d5fe0", "#0f9bb0",
    "#a8720f", "#dc4f4f", "#6b9418", "#5670a8", "#a85d42", "#a24fd1",
)  # fmt: skip


def vehicle_colour(vehicle: Vehicle, settings: Settings) -> str:
    """The second type takes colours from the far end, so that small fleets repeat none."""
    kind = [kind.name for kind in settings.fleet].index(vehicle.type_name)
    number = vehicle_number(vehicle.id) - 1 + 3 * (kind // 2)
    return _VEHICLES[(-1 - number if kind % 2 else number) % len(_VEHICLES)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
