"""From cells to numbers, status flags and missing values."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendwatch._arrays import Bools, Flags, Floats, Texts
from trendwatch._errors import InputError
from trendwatch.readers.grid import Strings, to_strings

# What a cell holds.
EMPTY, MISSING, NUMBER, WORDS = range(4)

# The patterns are for Python's and Arrow's regular expressions alike.
_MISSING = (
    r"(?i:|\.{1,4}|…|:|:\s*[@|a-z]{1,4}|-{1,3}|–|—|/|x|n[./]?[ad]\.?|nan|null|none|<na>|#n/?[adv]"
    r"|\[[a-z]\]|\((?:s|o|d|x|na|nd)\))"
)

# A flag follows its value, as in "19.3 p" or "19.3(e)". Its letters are those that Eurostat uses, which keeps
# out multipliers such as k, mil and th; bn and cr are the two that they spell.
_FLAG = "[bcdefinprsuz]{1,3}"
_MULTIPLIERS = ("bn", "cr")
_FLAGGED = rf"^(?P<text>.*?[0-9])(?P<flag> +{_FLAG}| *[(\[](?:{_FLAG}|[EFPR])[)\]]| *[prPRE*]|)$"
_SPACES = "[\u00a0\u202f\u2009]"


def _grammar(decimal: str, grouping: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+)"
    return rf"^[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?$"


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_USUAL_MISSING = to_strings(["", ".", "NA", "#N/A", ":"])
_DECIMALS = r"\.(?:[0-9]{0,2}|[0-9]{4,})$"  # a point that cannot separate thousands
_CHUNK_SIZE = 250_000  # cells converted at a time


def is_missing(cell: str) -> bool:
    return bool(re.fullmatch(_MISSING, cell))


def is_number(cell: str) -> bool:
    text = re.sub(_SPACES, " ", cell).replace("−", "-")
    text = match["text"] if (match := re.match(_FLAGGED, text)) else text
    return any(re.match(grammar, text) for grammar in _GRAMMARS.values())


class Numbers:
    """Cells that may be numbers. ``separator`` is that of their file's fields."""

    def __init__(self, cells: Strings, separator: str | None, decimal: str | None) -> None:
        self._cells, self._separator, self._decimal = cells, separator or ",", decimal

    @cached_property
    def kinds(self) -> Flags:
        if self._plain is not None:
            kinds = np.where(np.isnan(self._plain), np.uint8(MISSING), np.uint8(NUMBER))
        else:
            kinds = np.select([self._missing, self._fits["."] | self._fits[","]], [MISSING, NUMBER], WORDS)
            kinds = kinds.astype(np.uint8)[self._encoded.indices.to_numpy()]
        if (kinds == MISSING).any():
            kinds[_mask(pc.equal(self._cells, ""))] = EMPTY
        return kinds

    def read(self, place: Callable[[int], str]) -> tuple[Floats, Texts]:
        """The value (or NaN) and flag of each cell. ``place`` names a cell by its position."""
        if self._plain is not None:
            return self._plain, np.zeros(self._plain.size, "S1")
        codes, (texts, flags) = self._encoded.indices.to_numpy(), self._split

        def refuse(wrong: Bools, reason: str) -> None:
            if wrong.any():
                cell = int(wrong[codes].argmax())
                raise InputError(f"{place(cell)}: {self._cells[cell].as_py()[:40]!r} {reason}")

        refuse(~(self._missing | self._fits["."] | self._fits[","]), "is not a number")
        decimal = self._decimal or self._decimal_mark(refuse)
        refuse(
            ~(self._missing | self._fits[decimal]), f"is not a number with {decimal!r} as its decimal mark"
        )
        texts = pc.replace_substring_regex(texts, f"[ '’+{',' if decimal == '.' else '.'}]", "")
        texts = pc.if_else(self._missing, "nan", pc.replace_substring(texts, decimal, "."))
        values = texts.cast(pa.float64()).to_numpy()
        refuse(np.isinf(values), "is too large")
        flags = pc.if_else(self._missing, "", flags).dictionary_encode()
        return values[codes], np.array(flags.dictionary.to_pylist(), "S")[flags.indices.to_numpy()][codes]

    @cached_property
    def _plain(self) -> Floats | None:
        """The values, where all are written as programs write them."""
        size = len(self._cells)
        sample = to_strings([self._cells[cell].as_py() for cell in range(0, size, max(size // 1000, 1))])
        may_group = self._separator != "," and not _matches(sample, _DECIMALS).any()
        if self._decimal == "," or (may_group and not self._decimal):
            return None
        values = np.empty(size)

        def convert(start: int) -> None:
            values[start : start + _CHUNK_SIZE] = _cast(self._cells.slice(start, _CHUNK_SIZE))

        try:
            _cast(sample)  # a cast is slow to fail
            with ThreadPoolExecutor(pa.cpu_count()) as pool:
                list((pool.map if size > _CHUNK_SIZE else map)(convert, range(0, size, _CHUNK_SIZE)))
        except pa.ArrowInvalid:
            return None
        return None if np.isinf(values).any() else values

    @cached_property
    def _encoded(self) -> Strings:
        encoded = self._cells.dictionary_encode()
        return encoded.combine_chunks() if isinstance(encoded, pa.ChunkedArray) else encoded

    @cached_property
    def _missing(self) -> Bools:
        return _matches(self._encoded.dictionary, f"^{_MISSING}$")

    @cached_property
    def _split(self) -> tuple[Strings, Strings]:
        """Each distinct cell's number as text, and its flag."""
        texts = pc.replace_substring(
            pc.replace_substring_regex(self._encoded.dictionary, _SPACES, " "), "−", "-"
        )
        parts = pc.extract_regex(texts, _FLAGGED)
        flags = pc.utf8_trim(pc.struct_field(parts, "flag").fill_null(""), " ()[]")
        whole = pc.or_(parts.is_null(), pc.is_in(flags, to_strings(_MULTIPLIERS)))
        return pc.if_else(whole, texts, pc.struct_field(parts, "text")), flags

    @cached_property
    def _fits(self) -> dict[str, Bools]:
        return {mark: _matches(self._split[0], grammar) for mark, grammar in _GRAMMARS.items()}

    def _decimal_mark(self, refuse: Callable[[Bools, str], None]) -> str:
        """The one mark under which every cell is a number. "1,234" is one under both."""
        texts, both = self._split[0], self._fits["."] & self._fits[","]
        proofs = {mark: fits & ~both for mark, fits in self._fits.items() if (fits & ~both).any()}
        if len(proofs) == 2:
            first, second = sorted(proofs.values(), key=np.argmax)
            refuse(second, f"has another decimal mark than {texts[int(first.argmax())].as_py()!r}")
        # Points separate thousands where commas cannot separate fields, and 1.012 is then found beside 987.
        doubt_points = self._separator == ";" or (
            self._separator != "," and _matches(texts, "^-?[0-9]+$").any()
        )
        if not proofs:
            doubts = both & _matches(texts, "[,.]" if doubt_points else ",")
            refuse(doubts, "may have three decimals or a thousands separator; set decimal to '.' or ','")
        return next(iter(proofs), ".")


def _cast(cells: Strings) -> Floats:
    missing = pc.is_in(cells, _USUAL_MISSING)
    cells = pc.if_else(missing, None, cells) if pc.any(missing).as_py() else cells
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _matches(cells: Strings, pattern: str) -> Bools:
    return _mask(pc.match_substring_regex(cells, pattern))


def _mask(booleans: Strings) -> Bools:
    return np.asarray(booleans.to_numpy(zero_copy_only=False))
