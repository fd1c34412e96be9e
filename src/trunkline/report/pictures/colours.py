"""The colours that all drawings share."""

UNUSED, INK, LEFT_OUT = "#d3d7dc", "#17212b", "#c1121f"
