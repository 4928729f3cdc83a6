"""Plans shared airport rides. The names in `__all__` stay working in every release."""

from vspa_core.errors import VspaError
from vspa_core.files.bookings.loading import read_bookings
from vspa_core.files.settings_file import read_settings
from vspa_core.generator import generate_instance
from vspa_core.model.booking import Booking
from vspa_core.model.place import GeoPoint, PlanePoint
from vspa_core.model.plan import Plan
from vspa_core.model.settings import Settings, Weights
from vspa_core.planning.frontier import frontier
from vspa_core.planning.solve import solve
from vspa_core.rules import check_plan

__all__ = [
    "Booking",
    "GeoPoint",
    "Plan",
    "PlanePoint",
    "Settings",
    "VspaError",
    "Weights",
    "check_plan",
    "frontier",
    "generate_instance",
    "read_bookings",
    "read_settings",
    "solve",
]
