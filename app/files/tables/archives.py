"""A table that was packed with gzip or zip."""

import gzip
import io
import re
import zipfile
from pathlib import PurePosixPath

from swapfill.files.text import MEGABYTE, MOST_BYTES
from swapfill.model.errors import InputError, brief

_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_TABLE = re.compile(r"\.(csv|tsv|tab|xls[xmb]?|ods|parquet|pq|jsonl?|ndjson|txt|dat)(\.gz)?$|^[^.]*$", re.I)
_ABOUT = re.compile(r"read.?me|licen[cs]e|notice|changelog|citation|datapackage|metadata", re.I)


def unpacked(data: bytes, source: str, member: str | None) -> tuple[bytes, str | None]:
    """The table's own bytes; and `member` again, unless it was used to pick one of several in a zip."""
    try:
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not _WORKBOOK_PARTS & set(archive.namelist()):
                    name, member = _member(archive.namelist(), source, member)
                    data = archive.open(name).read(MOST_BYTES + 1)
        if data.startswith(b"\x1f\x8b") and len(data) <= MOST_BYTES:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except InputError:
        raise
    except Exception as error:  # each method of packing fails in its own way
        if data.startswith(b"\x1f\x8b"):
            raise InputError(f"{source}: is a damaged gzip file") from None
        if "password" in str(error):
            raise InputError(f"{source}: is protected by a password") from None
        if isinstance(error, NotImplementedError):
            raise InputError(f"{source}: is packed by a method that cannot be read here; unpack it first") from None
        raise InputError(f"{source}: is damaged, or is not a workbook or a zip file") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{source}: unpacks to more than the limit of {MOST_BYTES // MEGABYTE:,} MB")
    return data, member


def _member(names: list[str], source: str, wanted: str | None) -> tuple[str, str | None]:
    paths = {name: PurePosixPath(name) for name in names if not name.endswith("/") and "__MACOSX" not in name}
    files = [name for name, path in paths.items() if not path.name.startswith((".", "~$"))]
    tables = [name for name in files if _TABLE.search(paths[name].name) and not _ABOUT.match(paths[name].name)]
    tables = [name for name in tables if paths[name].suffix.lower() not in (".txt", "")] or tables or files
    if picked := [name for name in files if wanted in (name, paths[name].name, paths[name].stem)]:
        return picked[0], None
    if len(tables) == 1:
        return tables[0], wanted
    if not tables:
        raise InputError(f"{source}: is a zip file with no table in it")
    listed = ", ".join(map(brief, tables[:6])) + (", ..." if len(tables) > 6 else "")
    raise InputError(f"{source}: holds {len(tables):,} files ({listed}); name one as the sheet, or unpack it first")
