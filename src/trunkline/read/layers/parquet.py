"""GeoParquet, through Arrow."""

from pathlib import Path

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.read.files.kinds import another_format
from trunkline.read.files.limits import MOST_FEATURES, MOST_PARQUET_BYTES, check_count
from trunkline.read.files.text import read_bytes
from trunkline.read.layers.gdal import ANY_SHAPE, Opening, Stock, Stored

_ROWS_AT_ONCE = 256


def open_parquet(path: Path, opening: Opening) -> Stock:
    """Arrow gets the open file, since it would take a name for an address or a pattern."""
    parquet, geopandas = (
        require(m, "Reading GeoParquet") for m in ("pyarrow.parquet", "geopandas")
    )
    if read_bytes(path, 4) != b"PAR1":
        raise another_format(opening.name)
    with path.open("rb") as file:
        table = parquet.ParquetFile(file)
        if b"geo" not in (table.metadata.metadata or {}):
            raise InputError(
                f"{opening.name}: this is Parquet with no geometry. Export it as GeoParquet, "
                "or as CSV if it is a table."
            )
        check_count(opening.name, table.metadata.num_rows, MOST_FEATURES, "features in a layer")
        groups = map(table.metadata.row_group, range(table.metadata.num_row_groups))
        stated, size = sum(group.total_byte_size for group in groups), 0
        check_count(opening.name, stated, MOST_PARQUET_BYTES, "bytes when unpacked")
        # A value that repeats is stored once, so only unpacking shows the true size.
        for rows in table.iter_batches(_ROWS_AT_ONCE, use_threads=False):
            size += rows.nbytes
            check_count(opening.name, size, MOST_PARQUET_BYTES, "bytes when unpacked")
        frame = geopandas.read_parquet(file, use_threads=False)
    return {opening.stem: Stored(ANY_SHAPE, lambda: frame)}
