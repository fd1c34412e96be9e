"""The values in a cell: their spellings, and several in one, as where OSMnx merged streets."""

import re
from contextlib import suppress

_MEMBER = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"\[\]]+)""")
_SPELLINGS = {"true": "yes", "t": "yes", "false": "no", "f": "no"}


def members(text: str) -> list[str]:
    """The values of "['a', 'b']" or of "a;b". Any other text is its own only member."""
    if text.startswith("[") and text.endswith("]"):
        return ["".join(groups) for groups in _MEMBER.findall(text)]
    return [part.strip() for part in text.split(";")]


def plain_value(text: str) -> str:
    """One spelling for Primary and primary, for 2 and 2.0, and for True and yes."""
    text = text.strip().casefold()
    with suppress(ValueError):
        if abs(number := float(text)) < 2**53:  # longer ids would be rounded
            return repr(number)
    return _SPELLINGS.get(text, text)
