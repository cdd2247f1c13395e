"""A delimited text file or a workbook, cut into rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from ecosweep.errors import InputError, suggest
from ecosweep.limits import check_limit
from ecosweep.reading.cells import is_missing, is_value
from ecosweep.reading.code_pages import foreign_code_page
from ecosweep.reading.form import Form, setting
from ecosweep.reading.text import decode

SAMPLE = 400  # rows from which the layout of a file is told
SAMPLE_CELLS = 100_000  # or fewer rows, if they are very long
SPACES = " "
_DELIMITERS = ("\t", ";", "|", ",", SPACES)  # the first of those that do equally well is taken
_COMMENT = re.compile(r'\s*"?(#(?!N/?[AV])|%|//)')
_REMARK = re.compile(r'^(\s*\d[^"#]*)\s#(?!N/?[AV]).*')
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')  # a unit stays with its name
_SAVE = "Save it as CSV or xlsx."


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False
    blanks: int = 0  # blank lines just above it


@dataclass(frozen=True)
class Rows:
    """The rows that are not blank, with their cells trimmed."""

    each: Iterator[Row]
    delimiter: str  # empty for a workbook
    encoding: str | None = None  # if it had to be guessed


def split_rows(raw: bytes, form: Form) -> Rows:
    if raw.startswith(b"PK\x03\x04"):
        return Rows(_workbook_rows(raw, form.sheet), "")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"is an old or password-protected Excel file. {_SAVE}")
    if form.sheet is not None:
        raise InputError("is not a workbook, so it has no sheets. Remove `sheet`.")
    encoding = foreign_code_page(raw)
    text = decode(raw, encoding).replace("\0", "")  # fixed-width exports pad with it
    if re.search("[\x01-\x08]", text[:10_000]):
        raise InputError(f"is not a text file. {_SAVE}")
    sample = [line[:10_000] for line in islice(_lines(text), SAMPLE)]
    sample = sample[: max(20, 2 * SAMPLE_CELLS // max(map(len, sample), default=1))]
    delimiter = max(_DELIMITERS, key=lambda each: _explained(sample, each))
    if delimiter == "," and form.time_step is not None and _is_one_column(sample, form.decimal):
        delimiter = ";"
    return Rows(_text_rows(_lines(text), delimiter), delimiter, encoding)


def _is_one_column(sample: list[str], decimal: str | None) -> bool:
    """Lines such as `12,5` are one number under one heading, and two numbers under two."""
    lines = [line.strip() for line in sample if line.strip() and not _COMMENT.match(line)]
    words = [line for line in lines if not is_value(line) and not is_missing(line)]
    if any("," in line for line in words):
        return False
    if decimal is None and not words:
        problem = f"{next(line for line in lines if ',' in line)!r} may be one number or two."
        raise InputError(f'{problem} Set `decimal: ","` for one, or `decimal: "."` for two.')
    return bool(words) or decimal == ","


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _explained(sample: list[str], delimiter: str) -> int:
    """Count the characters that fall into numbers and dates when lines are cut this way."""
    rows = (_split(line, delimiter) for line in sample if not _COMMENT.match(line))
    return sum(
        len(" ".join(cell.split())) + 1
        for cells in rows
        if len(cells) > 1
        for cell in cells
        if cell and not cell.endswith(",") and (is_value(cell) or is_missing(cell))
    )


def _split(line: str, delimiter: str) -> list[str]:
    if "#" in line:
        line = _REMARK.sub(r"\1", line)
    if delimiter == SPACES:
        plain = not any(sign in line for sign in '"([')
        return line.split() if plain else [quoted or word for quoted, word in _WORD.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [" ".join(cell.split()) for cell in cells]


def _text_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    numbered, opening = enumerate(lines, 1), re.compile(rf'(^|[{delimiter}]) *"[^"]*$')
    blanks = 0
    for number, line in numbered:
        is_comment = bool(_COMMENT.match(line))
        while not is_comment and line.count('"') % 2 and opening.search(line):
            following = next(numbered, None)  # a quoted cell may hold line breaks
            if following is None or following[0] > number + 50:
                raise InputError(f"line {number}: a quotation mark is never closed. Remove it.")
            line += following[1]
        if len(line) > 10_000:
            check_limit("characters in a line of data", len(line), "Give each time a row.")
        if any(cells := _split(line, delimiter)):
            yield Row(number, cells, is_comment, blanks)
        blanks = 0 if any(cells) else blanks + 1


def _workbook_rows(raw: bytes, sheet: str | None) -> Iterator[Row]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        check_limit("bytes in a data file", unpacked, "Save the series alone, as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and charts
            book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        yield from _sheet_rows(_chosen_sheet(book, sheet))
    except InputError:
        raise
    except Exception:  # a damaged archive can fail in any way
        raise InputError(f"cannot be read as an xlsx workbook. {_SAVE}") from None


def _chosen_sheet(book: Any, name: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if name is not None:
        for title, sheet in sheets.items():
            if title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(f"has no sheet {name!r}. {suggest(name, sheets)}")
    filled = [title for title, sheet in sheets.items() if _holds_a_table(sheet)]
    if len(filled) > 1:
        problem = f"has numbers on the sheets {', '.join(filled)}."
        raise InputError(f"{problem} Name one with `sheet`, as in {setting('sheet', filled[0])}.")
    return sheets[filled[0]] if filled else book.worksheets[0]


def _holds_a_table(sheet: Any) -> bool:
    rows = islice(_sheet_rows(sheet), SAMPLE)
    return sum(sum(map(is_value, row.cells)) > 1 for row in rows) > 1


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    previous = 0
    for number, values in enumerate(_quietly(sheet.iter_rows(values_only=True)), 1):
        cells = ["" if value is None else " ".join(str(value).split()) for value in values]
        if any(cells):
            yield Row(number, cells, bool(_COMMENT.match(cells[0])), number - previous - 1)
            previous = number


def _quietly(rows: Iterator[Any]) -> Iterator[Any]:
    """openpyxl warns of extensions and odd cells only as it comes to them."""
    while True:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            batch = list(islice(rows, 100))
        if not batch:
            return
        yield from batch
