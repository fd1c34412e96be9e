"""Cells that hold several values, as those of streets that OSMnx has merged."""

import re

_MEMBER = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"\[\]]+)""")


def members(text: str) -> list[str]:
    """The values of "['a', 'b']" or of "a;b". Any other text is its own only member."""
    if text.startswith("[") and text.endswith("]"):
        return ["".join(groups) for groups in _MEMBER.findall(text)]
    return [part.strip() for part in text.split(";")]
