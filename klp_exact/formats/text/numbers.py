"""Reading numbers exactly as people write them, and refusing those that have two readings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from flint import fmpz

from klp_exact._support.arguments import shown
from klp_exact._support.digits import parse_integer
from klp_exact.errors import LimitError
from klp_exact.formats.text.decoding import Text

Number: TypeAlias = int | Fraction

MAX_EXPONENT = 10_000
DECIMAL_MARKS = {"point": ".", "comma": ","}
#: The names of the integers and the rationals. Over another ring a matrix may have another rank.
NUMBER_RING = re.compile(
    r"(?:ZZ?|QQ?|Flint(?:ZZ|QQ)|(?:Integers|IntegerRing|Rationals|RationalField)(?:\(\))?"
    r"|(?:Integer|Rational) (?:Ring|Field))"
)

_PLAIN = re.compile(r"[0-9+-]*")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:([eEdD])([+-]?[0-9]+))?")
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' \u202f])[0-9]{3}(?:\1[0-9]{3})*(?![0-9])")
_NUMBER_LIKE = re.compile(r"[+-]?[0-9][0-9.,' \u202f]*(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class NumberReader:
    """Reads the cells of one file. ``decimal`` is the decimal mark, where it is known."""

    text: Text
    decimal: str | None = None
    as_written: bool = False
    # Decimals are slow to read, and a file saved from floats repeats a few of them.
    _seen: dict[str, Number] = field(default_factory=dict, init=False, repr=False)

    def row(self, cells: Sequence[str], line: int | None, where: str = "") -> Sequence[Number]:
        """The values of the cells. ``where`` names the row if the line does not."""
        if _PLAIN.fullmatch("".join(cells)):
            try:
                if max(map(len, cells), default=0) < 600:
                    return list(map(int, cells))
            except ValueError:
                pass  # the slow route names the cell
        values = []
        for column, cell in enumerate(cells, 1):
            try:
                values.append(self._value(cell))
            except ValueError as error:
                raise self.text.error(line, f"{where}entry {column} {error}") from None
        return values

    def one(self, cell: str, line: int) -> Number:
        try:
            return self._value(cell)
        except ValueError as error:
            raise self.text.error(line, f"the value {error}") from None

    def _value(self, cell: str) -> Number:
        if (value := self._seen.get(cell)) is None:
            value = self._parse(cell)
            if len(self._seen) < 10_000:
                self._seen[cell] = value
        return value

    def _parse(self, cell: str) -> Number:
        if (whole := parse_integer(cell)) is not None:
            return whole
        if not cell:
            raise ValueError("is empty; write 0 for zero")
        if "/" in cell and cell[-1].isdigit():
            p, q = (parse_integer(part.strip()) for part in cell.split("/", 1))
            if p is None or not q:
                raise ValueError(f"must be a fraction p/q of integers with q ≠ 0, found {shown(cell)}")
            return Fraction(p, q) if p % q else p // q
        parts = _DECIMAL.fullmatch(self._with_point(cell))
        if self.decimal is None and (
            _MAYBE_GROUPED.fullmatch(cell) or (not parts and _NUMBER_LIKE.fullmatch(cell))
        ):
            raise ValueError(
                f"is {shown(cell)}, where a mark may start decimals, group thousands or separate entries; "
                "pass --decimal point, --decimal comma or --delimiter"
            )
        if not parts:
            raise ValueError(f"must be an integer, a fraction or a decimal, found {shown(cell)}")
        return self._decimal(cell, *parts.groups(""))

    def _with_point(self, cell: str) -> str:
        """The cell without thousands marks, and with a point as its decimal mark."""
        if self.decimal and (grouped := _GROUPED.match(cell)) and grouped[1] != self.decimal:
            cell = grouped[0].replace(grouped[1], "") + cell[grouped.end() :]
        return cell.replace(".", "?").replace(",", ".") if self.decimal == "," else cell

    def _decimal(self, cell: str, sign: str, whole: str, fraction: str, letter: str, power: str) -> Number:
        exponent = parse_integer(power) or 0
        if abs(exponent) > MAX_EXPONENT:
            raise LimitError(
                f"{self.text.name}: {shown(cell)} passes the limit of {MAX_EXPONENT} on exponents"
            )
        digits, shift = int(fmpz(whole + fraction)), exponent - len(fraction)
        value = Fraction(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))
        if value.denominator > 1:
            rounded = len((whole + fraction).strip("0")) >= 15
        else:
            # R's 1e+05 and scipy's 3.3E2 lose nothing; a spreadsheet's 1E+05 and printf's 1.23457e+06 may.
            fixed_width = power.startswith("+") and (letter == "E" or bool(fraction.strip("0")))
            rounded = shift > 0 and (fixed_width or value >= 10**11)
            rounded |= value > 2**53 and bool(letter or fraction)
        if rounded and not self.as_written:
            raise ValueError(
                f"is {shown(cell)}, which looks rounded by a spreadsheet or by floating point; "
                "export every digit (or p/q), or pass --as-written if it is exact"
            )
        value = -value if sign == "-" else value
        return value if value.denominator > 1 else value.numerator


def point_is_evident(cells: Sequence[str]) -> bool:
    """Whether some cell, such as 0.25, has a point that cannot group thousands."""
    return any(
        "." in cell and _DECIMAL.fullmatch(cell) and not _MAYBE_GROUPED.fullmatch(cell) for cell in cells
    )


def julia_cell(numbers: NumberReader, line: int, cell: str) -> str:
    if cell in ("false", "true"):
        return str(int(cell == "true"))
    if re.fullmatch("0x[0-9a-f]{1,32}", cell):
        return str(int(cell, 16))
    # Julia shows six digits of a float, so 1000001.0 is 1.0e6.
    if re.match(r"-?[0-9]+\.[0-9]", cell) and not numbers.as_written:
        digits = re.sub(r"\D", "", cell.removesuffix(".0")).lstrip("0")
        if "e" in cell or (len(digits) >= 6 and not cell.endswith(".0")):
            raise numbers.text.error(
                line,
                f"{shown(cell)} may be rounded, since Julia shows six digits; "
                "print integers or rationals, or pass --as-written if it is exact",
            )
    return cell.replace("//", "/")
