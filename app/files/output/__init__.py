"""Writing results. No file is lost by it: docs/commands.md gives the rules."""

from swapfill.files.output.formats import csv_bytes, json_text
from swapfill.files.output.staging import Contents, check_writable, write_new
from swapfill.files.output.writer import write_outputs

__all__ = ["Contents", "check_writable", "csv_bytes", "json_text", "write_new", "write_outputs"]
