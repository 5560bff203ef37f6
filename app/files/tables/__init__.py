"""Tables from delimited text, workbooks, JSON and data frames."""

from swapfill.files.tables.numerals import is_numeric, plain, read_numbers
from swapfill.files.tables.reader import Source, read_table
from swapfill.files.tables.table import Mask, Table, Texts, words

__all__ = ["Mask", "Source", "Table", "Texts", "is_numeric", "plain", "read_numbers", "read_table", "words"]
