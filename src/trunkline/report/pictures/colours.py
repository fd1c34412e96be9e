"""The colours that all drawings share."""

import numpy as np

UNUSED, INK, LEFT_OUT = "#d3d7dc", "#17212b", "#c1121f"
DECLINED, CLOSED, FACILITY = "#b07d12", "#7b8794", "#7a1fa2"

# From small to large. Each ramp darkens as it goes, so its order survives a grey print.
BUILT = "#5cc2b0", "#2b9bd6", "#1456b8", "#7a1fa2", "#8c0d3f", "#2a0a12"
LEASED = "#f0a04b", "#d9660b", "#8a3b00"
# With two tiers, one is cool and the other warm.
DISTRIBUTION = "#35b3a0", "#2b9bd6", "#1456b8", "#3b2a9e", "#10143f"
FEEDER = "#ff8a5c", "#e5322d", "#9c0f2e"
AREAS = "#fdeeb3", "#d3ecc8", "#d5e6fa", "#f8dbe6", "#e4dcf6", "#cdeeea", "#fadfc6", "#e4e7d2"
# Of a limit, up to half, up to 80%, up to 95%, and the rest.
BANDS = {0.5: "#7fb6dc", 0.8: "#2f7d5b", 0.95: "#f09a1a", float("inf"): "#b3122e"}


def shades(ramp: tuple[str, ...], count: int) -> list[str]:
    """So many colours, spread along the ramp. One alone is from its middle."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp])
    last = len(ramp) - 1
    places = np.linspace(0, min(last, count), count) if count > 1 else [last // 2] * count
    channels = [np.interp(places, range(len(ramp)), channel) for channel in stops.T]
    return ["#" + bytes(map(round, colour)).hex() for colour in zip(*channels, strict=True)]
