"""GCJ-02, the shifted coordinates that map services must use in mainland China."""

from math import cos, pi, radians, sin, sqrt

from vspa_core.model.place import GeoPoint

# Krasovsky's ellipsoid of 1940.
_AXIS_M, _ECCENTRICITY_SQUARED = 6_378_245.0, 0.006693421622965943


def to_gcj02(point: GeoPoint) -> GeoPoint:
    if not (72.004 <= point.lon <= 137.8347 and 0.8293 <= point.lat <= 55.8271):
        return point
    x, y = point.lon - 105, point.lat - 35

    def waves(value: float, *terms: tuple[float, float]) -> float:
        return 2 / 3 * sum(height * sin(value * pi * rate) for height, rate in terms)

    shared = 0.1 * x * y + waves(x, (20, 6), (20, 2))
    north_m = shared - 100 + 2 * x + 3 * y + 0.2 * y * y + 0.2 * sqrt(abs(x))
    north_m += waves(y, (20, 1), (40, 1 / 3), (160, 1 / 12), (320, 1 / 30))
    east_m = shared + 300 + x + 2 * y + 0.1 * x * x + 0.1 * sqrt(abs(x))
    east_m += waves(x, (20, 1), (40, 1 / 3), (150, 1 / 12), (300, 1 / 30))
    squash = 1 - _ECCENTRICITY_SQUARED * sin(radians(point.lat)) ** 2
    meridian_m = _AXIS_M * (1 - _ECCENTRICITY_SQUARED) / squash**1.5
    parallel_m = _AXIS_M / sqrt(squash) * cos(radians(point.lat))
    return GeoPoint(
        point.lat + north_m / radians(meridian_m), point.lon + east_m / radians(parallel_m)
    )


def from_gcj02(shifted: GeoPoint) -> GeoPoint:
    """The shift changes so slowly with place that three corrections reach a millimetre."""
    guess = shifted
    for _ in range(3):
        image = to_gcj02(guess)
        guess = GeoPoint(guess.lat + shifted.lat - image.lat, guess.lon + shifted.lon - image.lon)
    return guess
