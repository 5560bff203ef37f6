"""Parquet files, which need the extra `parquet`."""

import io
from typing import Any

from swapfill.files.tables.records import frame_grid
from swapfill.files.tables.table import Grid, check_size
from swapfill.model.errors import InputError

MARK = b"PAR1"


def read_parquet(data: bytes, source: str) -> Grid:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(f"{source}: Parquet needs the extra swapfill[parquet], or pip install pyarrow") from None
    try:
        file: Any = parquet.ParquetFile(io.BytesIO(data))
        check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        frame = file.read().to_pandas()
    except InputError:
        raise
    except (ArrowException, OSError, ValueError):
        raise InputError(f"{source}: is a damaged Parquet file") from None
    return frame_grid(frame, source)
