"""The colours that all drawings share."""

import numpy as np

UNUSED, INK, LEFT_OUT = "#d3d7dc", "#17212b", "#c1121f"
DECLINED, CLOSED, FACILITY = "#b07d12", "#7b8794", "#7a1fa2"

# From small to large. Each ramp darkens as it goes, so its order survives a grey print.
BUILT = "#5cc2b0", "#2b9bd6", "#1456b8", "#7a1fa2", "#8c0d3f", "#2a0a12"
LEASED = "#f0a04b", "#d9660b", "#8a3b00"


def shades(ramp: tuple[str, ...], count: int) -> list[str]:
    """So many colours, spread along the ramp. One alone is from its middle."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp])
    last = len(ramp) - 1
    places = np.linspace(0, min(last, count), count) if count > 1 else [last // 2] * count
    channels = [np.interp(places, range(len(ramp)), channel) for channel in stops.T]
    return ["#" + bytes(map(round, colour)).hex() for colour in zip(*channels, strict=True)]
