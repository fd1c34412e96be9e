"""The sizes beyond which a file is refused before it can exhaust memory. See docs/limits.md."""

import bz2
import gzip
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from trunkline.base.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_LINES = 5_000_000
MOST_COLUMNS = 16_384
MOST_CELLS = 20_000_000
MOST_CROSSINGS = 1_000_000
MOST_FEATURES = 1_000_000
MOST_MEMBERS = 10_000
MOST_KML_TAGS = 4_000_000
MOST_OVERPASS_OBJECTS = 3_000_000
MOST_DXF_BYTES = 128 * 2**20
MOST_PARQUET_BYTES = 512 * 2**20
MOST_SIZES = 1000
MOST_RULES = 100_000
_MOST_GROWTH = 100  # map data shrinks to about a tenth
CHUNK = 2**20
SMALLER = "Keep only the part that the plan needs."


def check_count(place: object, count: int, most: int, things: str, remedy: str = SMALLER) -> None:
    if count > most:
        raise InputError(f"{place}: this has more than the limit of {most:,} {things}. {remedy}")


def check_lines(path: Path, text: str) -> None:
    check_count(path, text.count("\n"), MOST_LINES, "lines")


def refuse_entities(name: object, text: str) -> None:
    if "<!ENTITY" in text:
        raise InputError(
            f"{name}: this declares XML entities, which can expand without limit. "
            "Write their text in place, and remove the declarations."
        )


def check_zip(path: Path, archive: zipfile.ZipFile, packed: int) -> None:
    _check_growth(path, sum(member.file_size for member in archive.infolist()), packed)


def check_compressed(path: Path) -> None:
    """A gzip or bzip2 file does not state its size, so it is unpacked once into nothing."""
    unpacked, packed = 0, path.stat().st_size
    with gzip.open(path) if path.suffix.lower() == ".gz" else bz2.open(path) as file:
        while chunk := file.read(CHUNK):
            unpacked += len(chunk)
            _check_growth(path, unpacked, packed)


def _check_growth(path: Path, unpacked: int, packed: int) -> None:
    if unpacked > max(MOST_BYTES, _MOST_GROWTH * packed):
        raise InputError(
            f"{path}: this unpacks to more than {MOST_BYTES // 2**20} MiB and {_MOST_GROWTH} times "
            "its size, which is the limit. If it is sound, unpack it or save the data another way."
        )


@contextmanager
def within_memory() -> Iterator[None]:
    """A file within the limits can still be too much for a small machine."""
    try:
        yield
    except Exception as error:
        if not isinstance(error, MemoryError) and str(error) != "std::bad_alloc":  # from Shapely
            raise
        raise InputError(f"There is not enough memory to read the input. {SMALLER}") from None
