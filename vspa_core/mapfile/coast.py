"""Land from coastlines, which OpenStreetMap draws with the land on their left."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Point

_ASIDE_DEG = 1e-6


def land_within(cover: Geometry, coastlines: Sequence[Geometry]) -> list[Geometry]:
    """With no coast, all of `cover` is land."""
    if not coastlines:
        return [cover]
    chains = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(coastlines), directed=True)
    )
    edges = shapely.union_all([cover.boundary, *chains, *_closing_lines(chains, cover)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(edges)))
    points, chain = shapely.get_coordinates(chains, return_index=True)
    joined = chain[1:] == chain[:-1]
    step, middle = np.diff(points, axis=0)[joined], ((points[1:] + points[:-1]) / 2)[joined]
    length = np.maximum(np.hypot(*step.T), 1e-12)
    left = _ASIDE_DEG * step[:, ::-1] * (-1, 1) / length[:, None]
    # A vote by length, so that one way drawn backwards does not flood a country.
    votes = np.zeros(len(faces))
    for side in (1, -1):
        samples = shapely.STRtree(shapely.points(middle + side * left))
        face, sample = samples.query(faces, predicate="contains")
        np.add.at(votes, face, side * length[sample])
    return list(faces[votes > 0])


def _closing_lines(chains: Sequence[LineString], cover: Geometry) -> list[LineString]:
    """An extract cuts coasts off. Each loose end goes on to the edge, or across a gap."""
    ends = [Point(line.coords[n]) for line in chains if not line.is_closed for n in (0, -1)]
    lines = []
    for number, end in enumerate(ends):
        to_edge = shapely.shortest_line(end, cover.boundary)
        partner = min(ends[1 - number % 2 :: 2], key=end.distance)
        if end.distance(partner) < to_edge.length:
            lines.append(LineString([end, partner]))
        else:
            start, edge = np.array(to_edge.coords)
            lines.append(LineString([start, edge + (edge - start) * 1e-3]))
    return lines
