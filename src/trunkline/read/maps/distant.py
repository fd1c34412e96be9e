"""The error for places that lie too far from the network."""

from collections.abc import Callable, Hashable, Sequence

import shapely

from trunkline.base.arrays import Floats
from trunkline.base.errors import UnreachableError, counted, listing, quoted
from trunkline.model.geography import LON_LAT, off_the_globe
from trunkline.read.maps.plane import Plane, Shapes


def too_far(
    place: str,
    labels: Sequence[Hashable],
    shape: Shapes,
    plane: Plane,
    distance: Callable[[Shapes], Floats],
    *,
    goal: str,
    limit: float,
    is_source: bool,
) -> UnreachableError:
    """`place` and `shape` are those of the first of the `labels`."""
    lon_lat = plane.lon_lat(shapely.get_coordinates(shapely.centroid(shape)))
    swapped = lon_lat[:, ::-1]
    remedy = "Check its position and its CRS"
    remedy += (
        "." if is_source else ", add the missing links, or leave it out with `skip_unreachable`."
    )
    if not off_the_globe(swapped).any() and distance(plane.flat_shapes(swapped, LON_LAT)) <= limit:
        remedy = (
            "Longitude and latitude seem to be swapped: it would fit at longitude "
            f"{swapped[0, 0]:.6f}, latitude {swapped[0, 1]:.6f}."
        )
    away = length(float(distance(shape)[0]))
    others = f" So {'is' if len(labels) == 2 else 'are'} {counted(len(labels) - 1, 'other')}: "
    return UnreachableError(
        f"{place}: {quoted(labels[0])}, at longitude {lon_lat[0, 0]:.6f}, latitude "
        f"{lon_lat[0, 1]:.6f}, is {away} from the nearest {goal}, "
        f"beyond the limit of {length(limit)}."
        f"{others + listing(labels[1:], 5) + '.' if len(labels) > 1 else ''} {remedy}",
        labels,
    )


def length(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
