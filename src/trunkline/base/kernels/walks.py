"""Ends a walk along pointers that a broken invariant has tied into a cycle.

A kernel sees neither the clock nor a signal, so such a walk could only be killed.
"""

from trunkline.base.kernels.jit import inlined


@inlined
def one_less(steps_left: int) -> int:
    """Count one step. Start with the number of items, of which a sound walk meets none twice."""
    if steps_left < 0:
        raise RuntimeError("Bug in Trunkline: a walk that must end has lost its way.")
    return steps_left - 1
