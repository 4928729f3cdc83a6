"""Planned ride times against New York's real ones: fitted on one half, reported on the other."""

from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.common import DATA, header, load, row
from vspa_core import Settings
from vspa_core.model.place import straight_km
from vspa_core.model.settings import Travel
from vspa_core.travel.pace import Pace

_LEAST_TRIPS_AN_HOUR = 10


def _trips(airport: str) -> tuple[pd.DataFrame, Settings]:
    bookings, settings = load(f"nyc/{airport}_day.csv", f"nyc/{airport}.toml")
    trips = pd.read_csv(
        DATA / f"nyc/{airport}_observed.csv", parse_dates=["picked_up", "dropped_off"]
    )
    trips["straight_km"] = trips["id"].map(
        {b.id: straight_km(b.place, settings.airport.place) for b in bookings}
    )
    trips["minutes"] = (trips["dropped_off"] - trips["picked_up"]).dt.total_seconds() / 60
    trips["kmh"] = 60 * trips["metered_km"] / trips["minutes"]
    return trips.sample(frac=1, random_state=0), settings


def _planned(trips: pd.DataFrame, settings: Settings, travel: Travel) -> np.ndarray:
    pace, clock = Pace(replace(settings, travel=travel)), settings.clock
    leaving = [clock.minutes(moment.to_pydatetime()) for moment in trips["picked_up"]]
    free_min = trips["straight_km"] * travel.road_factor * 60 / travel.speed_kmh
    return np.array(
        [pace.arrival(start, free) - start for start, free in zip(leaving, free_min, strict=True)]
    )


def _buffer_for_90_percent(trips: pd.DataFrame, settings: Settings, travel: Travel) -> int:
    def covered(percent: int) -> float:
        return float(
            (
                trips["minutes"]
                <= _planned(trips, settings, replace(travel, buffer_percent=percent))
            ).mean()
        )

    return next(percent for percent in range(300) if covered(percent) >= 0.9)


def main() -> None:
    header(
        "Airport", "Speeds", "Mean error (min)", "Median error", "Buffer for 90%", "Rides within it"
    )
    published = pd.read_csv(DATA / "nyc/speed_by_hour.csv")
    for airport in ("lga", "jfk"):
        trips, settings = _trips(airport)
        fit, held_out = trips.iloc[::2], trips.iloc[1::2]
        steady = Travel(
            speed_kmh=float(fit["kmh"].median()),
            road_factor=float((fit["metered_km"] / fit["straight_km"]).median()),
        )
        hours = fit.groupby(fit["picked_up"].dt.hour)["kmh"]
        fitted = (
            hours.median()[hours.size() >= _LEAST_TRIPS_AN_HOUR]
            .reindex(range(24))
            .interpolate(limit_direction="both")
        )
        models = {
            "one speed": steady,
            "by hour, fitted": replace(steady, speed_by_hour=tuple(fitted.tolist())),
            "speed_by_hour.csv": replace(
                steady, speed_by_hour=tuple(published[f"{airport}_kmh"].interpolate().tolist())
            ),
        }
        for name, travel in models.items():
            error = np.abs(_planned(held_out, settings, travel) - held_out["minutes"])
            buffer = _buffer_for_90_percent(fit, settings, travel)
            within = held_out["minutes"] <= _planned(
                held_out, settings, replace(travel, buffer_percent=buffer)
            )
            row(
                airport.upper(),
                name,
                f"{error.mean():.1f}",
                f"{(error / held_out['minutes']).median():.0%}",
                f"{buffer}%",
                f"{within.mean():.1%}",
            )


if __name__ == "__main__":
    main()
