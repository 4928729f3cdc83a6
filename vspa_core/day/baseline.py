"""What the day would cost with no sharing."""

from vspa_core.files.exports.paperwork import Paperwork
from vspa_core.travel import network_for


def cost_unshared(paper: Paperwork) -> float:
    """Each served booking alone in a vehicle of its own, of the cheapest type that seats it."""
    settings = paper.settings
    depot, airport = settings.depot.place, settings.airport.place
    served = [paper.bookings[stop.booking_id] for stop in paper.plan.stops()]
    network, places = network_for(settings), [booking.place for booking in served]
    km = network.table([depot], places).km[0] + network.table(places, [airport]).km[:, 0]
    if settings.operation.return_to_depot:
        km += network.legs([(airport, depot)]).km[0]
    return sum(
        min(
            (
                k.fixed_cost + k.cost_per_km * own_km
                for k in settings.fleet
                if k.seats >= booking.passengers
            ),
            default=0.0,
        )
        for booking, own_km in zip(served, km.tolist(), strict=True)
    )
