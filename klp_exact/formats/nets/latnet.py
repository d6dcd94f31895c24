"""LatNet Builder's output, and the tagged ``plattice`` and ``sobol`` files that share its layouts."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from flint import fmpz, nmod_poly
from numpy.typing import NDArray

from klp_exact.errors import LimitError
from klp_exact.formats.nets.matrices import (
    SOBOL_COLUMNS,
    Matrices,
    check_size,
    column_digits,
    is_label,
    read_digits,
    read_joe_kuo,
    whole_numbers,
)
from klp_exact.formats.text.decoding import Text
from klp_exact.formats.text.delimited import Row, left_out, quoted

_MAX_SOBOL_DIMENSION = 21201  # all the polynomials of degree up to 18
_TAG = re.compile(
    r'[\s"]*#\s*(dnet|soboljk|sobol|p?lattice|shiftmod1|dshift|nuscramble|lmscramble)[",;\t ]*', re.IGNORECASE
)
_TITLES = {
    "net": r"parameters for a digital net in base",
    "plattice": r"parameters for a polynomial lattice rule",
    "soboljk": r"parameters for sobol points in jk format",
    "sobol": r"m_\{j c\} for sobol points",
    "lattice": r"parameters for a lattice rule",
    "listing": r"^ ?\d+ // number of columns",
}
_SIZE = re.compile(r"input command line:.* (?:-s|--size(?:-parameter)?) 2\^(\d{1,2}) ")


def declared_kind(text: Text, rows: list[Row]) -> str | None:
    """The kind of file that a tag or LatNet Builder's title names, above the first number."""
    top = text.lines[: next((row.line for row in rows if not is_label(row)), 50)]
    if tag := next(filter(None, map(_TAG.fullmatch, top)), None):
        return tag[1].lower()
    # Whatever the title, Sobol's second dimension has these numbers, and a third follows it.
    data = [row.cells for row in rows[:10] if not is_label(row)]
    data = data[1:] if data and len(data[0]) == 1 else data
    if len(data) > 1 and data[0] == ["2", "1", "0", "1"] and data[1][:2] == ["3", "2"] and len(data[1]) == 5:
        return "soboljk"
    lines = list(map(_plain, top))
    return next((kind for kind, title in _TITLES.items() if any(re.search(title, x) for x in lines)), None)


def read_latnet(text: Text, rows: list[Row]) -> Matrices:
    """A header of one number a line, then matrices, polynomials or direction numbers."""
    kind = declared_kind(text, rows) or "net"
    if kind == "lattice":
        raise text.error(
            None,
            "this is an ordinary lattice rule, which has no generating matrices; "
            "give a digital net or a polynomial lattice rule, or the rule's points",
        )
    if kind in ("shiftmod1", "dshift", "nuscramble", "lmscramble"):
        raise text.error(None, f"a {kind} file holds a randomization, not a net; give the net itself")
    file = _File(text, rows)
    if kind == "listing":
        content = _listing(file)
    elif kind.startswith("sobol"):
        content = _sobol(file, with_polynomials=kind == "soboljk")
    else:
        content = _polynomial_rule(file) if kind == "plattice" else _net(file)
    notes = [*content.notes, *file.notes]
    if file.factor == 1:
        return content._replace(notes=notes)
    notes.append(
        f"interlaced the {len(content.digits)} components by the factor {file.factor}; "
        "t is that of the resulting points as an ordinary net, not as a net of higher order"
    )
    return content._replace(digits=interlaced(content.digits, file.factor), notes=notes)


def _plain(line: str) -> str:
    """Lower case, and without the separators and quotes that a spreadsheet adds."""
    return re.sub(r'[\s,;"]+', " ", line.lower() + " ")


class _File:
    """The rows that are left, as the header is taken from the top."""

    def __init__(self, text: Text, rows: list[Row]) -> None:
        start = next((i for i, row in enumerate(rows) if not is_label(row)), len(rows))
        self.text, self.rows, self.factor = text, rows[start:], 1
        self.notes = quoted("title", rows[:start])
        self.top = "\n".join(map(_plain, text.lines[: self.rows[0].line - 1 if self.rows else 0]))

    def next_says(self, pattern: str) -> bool:
        return bool(self.rows and re.search(pattern, _plain(self.text.lines[self.rows[0].line - 1])))

    def take(self, name: str, least: int = 1) -> int:
        if not self.rows:
            raise self.text.error(len(self.text.lines), f"the file ends before the {name}")
        row = self.rows.pop(0)
        if len(row.cells) != 1:
            raise self.text.error(row.line, f"expected the {name} alone, found {len(row.cells)} entries")
        (value,) = whole_numbers(self.text, row, 1)
        if value < least:
            raise self.text.error(row.line, f"the {name} must be at least {least}, found {value}")
        return value

    def base(self, *, has_line: bool) -> int:
        named = re.search(r"parameters for .* in base (\d{1,9}) ", self.top)
        base = self.take("base", 2) if has_line else int(named[1]) if named else 2
        if not 2 <= base <= 2**31:
            raise self.text.error(None, f"the base must lie between 2 and {2**31}")
        return base

    def components(self) -> int:
        """The dimension, times the interlacing factor if there is one."""
        s = self.take("dimension")
        if self.next_says("interlacing factor"):
            self.factor = self.take("interlacing factor")
            if self.take("number of components") != s * self.factor:
                raise self.text.error(None, f"the number of components must be {s} x {self.factor}")
        return s * self.factor

    def expect(self, count: int, what: str) -> None:
        if len(self.rows) != count:
            line = self.rows[-1].line if self.rows else len(self.text.lines)
            raise self.text.error(line, f"the header promises {count} {what}, found {len(self.rows)}")


def _net(file: _File) -> Matrices:
    base = file.base(has_line=file.next_says(r"\bbas(e|is)\b"))
    s, k, height = file.components(), file.take("number of columns"), file.take("number of rows")
    if len(file.rows) == 3 * s and "scrambled gen" in _plain(file.text.content):
        file.notes.append(
            f"left out lines {file.rows[0].line} to {file.rows[2 * s - 1].line}: "
            "the original and the scrambling matrices; took the scrambled ones"
        )
        del file.rows[: 2 * s]
    file.expect(s, "matrices")
    return Matrices(_column_matrices(file.text, file.rows, base, k, height), base, [])


def _polynomial_rule(file: _File) -> Matrices:
    text, tagged = file.text, bool(re.search(r"# ?plattice ", file.top))
    if "non-embedded" in file.top and not tagged:
        raise text.error(
            None, "this early version may write a polynomial's bits in reverse; ask it for --output-style net"
        )
    base = file.base(has_line=tagged and not file.next_says("dimension"))
    if not fmpz(base).is_prime():
        raise text.error(None, f"a polynomial lattice rule needs a prime base, found {base}")
    s, k, modulus = file.components(), file.take("degree"), file.take("modulus")
    if k > modulus.bit_length() or not base**k <= modulus < base ** (k + 1):
        raise text.error(None, f"the modulus must have degree {k} in base {base}, found {modulus}")
    file.expect(s, "polynomials")
    check_size(text, s * k * k)
    vector = [whole_numbers(text, row, 1)[0] for row in file.rows]
    for row, polynomial in zip(file.rows, vector, strict=True):
        if polynomial >= base**k:
            raise text.error(row.line, f"a polynomial must be below {base}^{k}, found {polynomial}")
    note = f"made the matrices of the polynomial lattice rule with modulus {modulus}"
    return Matrices(polynomial_lattice(vector, modulus, k, base), base, [note])


def _sobol(file: _File, *, with_polynomials: bool) -> Matrices:
    # The first direction number is 1 and stands alone, so any other lone number is the dimension.
    if file.rows and len(file.rows[0].cells) == 1 and file.rows[0].cells != ["1"]:
        file.expect(file.components() - 1, "lines of direction numbers")
    elif stated := re.search(r"# (\d{1,9}) dimensions", file.top):
        file.expect(int(stated[1]) - 1, "lines of direction numbers")
    rows = file.rows
    if not rows:
        raise file.text.error(None, "the file ends before its first line of direction numbers")
    if not with_polynomials:
        if len(rows) >= _MAX_SOBOL_DIMENSION:
            raise LimitError(f"{file.text.name} has more than the limit of {_MAX_SOBOL_DIMENSION} dimensions")
        rows = []
        for d, (row, (degree, inner)) in enumerate(zip(file.rows, primitive_polynomials(), strict=False), 2):
            whole_numbers(file.text, row, degree)
            rows.append(Row(row.line, [str(d), str(degree), str(inner), *row.cells]))
        file.notes.append("the file names no polynomials: took the primitive ones in increasing order")
    size = _SIZE.search(file.top)
    m = int(size[1]) if size and 1 <= int(size[1]) <= SOBOL_COLUMNS else None
    return read_joe_kuo(file.text, rows)._replace(m=m)


def _listing(file: _File) -> Matrices:
    """The older report: five sizes, the construction, and each matrix under a line ``//dim = j``."""
    text = file.text
    names = ("number of columns", "number of rows", "number of points", "dimension", "interlacing factor")
    k, height, _, s, file.factor = map(file.take, names)
    start = next((i for i, line in enumerate(text.lines, 1) if re.match(r" ?// ?dim =", _plain(line))), None)
    if start is None:
        raise text.error(
            None,
            "this report of LatNet Builder lists no matrices under '//dim = 0'; ask for --output-style net",
        )
    rows = [row for row in file.rows if row.line > start]
    end = next((i for i, row in enumerate(rows) if is_label(row)), len(rows))
    digits = read_digits(text, rows[:end], 2).digits
    if (
        digits.shape[1:] != (height, k)
        or len(digits) not in (s, s * file.factor)
        or len(digits) % file.factor
    ):
        raise text.error(
            None, f"the header promises {s} matrices of {height} x {k}, found the shape {digits.shape}"
        )
    skipped = [row.line for row in file.rows if row.line < start] + [row.line for row in rows[end:]]
    return Matrices(digits, 2, left_out("the report around the matrices", skipped))


def read_dnet(text: Text, rows: list[Row]) -> Matrices:
    """Base, dimension, columns k (or base^k) and rows; then a matrix a line, top row most significant."""
    file = _File(text, rows)
    base = file.base(has_line=True)
    s, third, height = map(file.take, ("dimension", "number of columns", "number of rows"))
    k = len(file.rows[0].cells) if file.rows else third
    if third != k and (k > third.bit_length() or third != base**k):
        raise text.error(
            file.rows[0].line,
            f"a matrix must have k columns, where the header gives k or {base}^k as {third}, found {k}",
        )
    file.expect(s, "matrices")
    note = f"the third header value is {'k' if third == k else f'{base}^k'}, with k = {k} columns"
    return Matrices(_column_matrices(text, file.rows, base, k, height), base, [note])


def _column_matrices(text: Text, rows: list[Row], base: int, k: int, height: int) -> NDArray[Any]:
    """A matrix a line and a column an integer, whose most significant digit is the top row."""
    columns = [whole_numbers(text, row, k) for row in rows]
    check_size(text, len(rows) * k * height)
    bound = base ** min(height, 1000)
    for row, matrix in zip(rows, columns, strict=True):
        if max(matrix) >= bound:
            raise text.error(row.line, f"a column must be below {base}^{height}, found {max(matrix)}")
    return column_digits(columns, base, height)[:, ::-1]


def primitive_polynomials() -> Iterator[tuple[int, int]]:
    """The degree and inner bits of each primitive polynomial over GF(2), in Joe and Kuo's order."""
    x, one = nmod_poly([0, 1], 2), nmod_poly([1], 2)
    for degree in count(1):
        order = 2**degree - 1
        smaller = [order // int(prime) for prime, _ in fmpz(order).factor()]
        for inner in range(2 ** (degree - 1)):
            if degree > 1 and inner.bit_count() % 2 == 0:  # x + 1 divides it
                continue
            modulus = _polynomial(2**degree + 2 * inner + 1, 2)
            if x.pow_mod(order, modulus) == one and all(x.pow_mod(e, modulus) != one for e in smaller):
                yield degree, inner


def polynomial_lattice(vector: list[int], modulus: int, k: int, base: int) -> NDArray[Any]:
    """Entry (i, j), from 0, is the coefficient of z^−(i+j+1) in a(z)/Q(z), where Q has degree k."""
    divisor, shift = _polynomial(modulus, base), nmod_poly([0] * (2 * k) + [1], base)
    quotients = (_polynomial(a, base) * shift // divisor for a in vector)
    series = [[int(quotient[i]) for i in reversed(range(2 * k))] for quotient in quotients]
    return np.array(series, np.min_scalar_type(base - 1))[:, np.add.outer(range(k), range(k))]


def interlaced(components: NDArray[Any], factor: int) -> NDArray[Any]:
    """Each ``factor`` matrices in turn make one: all their first rows, then their second, and so on."""
    total, height, width = components.shape
    groups = components.reshape(total // factor, factor, height, width)
    return groups.swapaxes(1, 2).reshape(len(groups), height * factor, width)


def _polynomial(number: int, base: int) -> nmod_poly:
    coefficients = []
    while number:
        number, digit = divmod(number, base)
        coefficients.append(digit)
    return nmod_poly(coefficients, base)
