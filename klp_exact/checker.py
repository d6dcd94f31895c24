"""Check a klp_exact certificate, with nothing but Python's standard library.

    python -I -S checker.py FILE...

Exit status: 0 every claim is proved, 1 one is not, 2 the file is malformed or the system refuses
to read or write, 3 it is past a limit, 70 the checker itself failed.

The checker rebuilds an integer matrix A, with a row for each point of a set X, and follows the
file's hints with integer arithmetic. V is the span of the columns, V⊥ = {v : vA = 0}, and L is the
lattice of the rows. docs/certificate-format.md defines the format and the constants c1 to c4.

Start at `check`, in part 8. The parts are:
  1. Reading     A `Node` checks the type of each value as it is taken from the file.
  2. Primitives  Sparse integer algebra.
  3. Rows        What can be proved of a list of rows, and of the images of one row.
  4. Families    One class for each. It makes A, or one row and the generators of a group.
  5. Evidence    One class for each kind. Its table `proofs` lists all that it proves.
  6. Claims      Each claim is compared with what the evidence proves.
  7. Existence   The theorems of proofs/coq/Statements.v, applied to the claims that have passed.
  8. Running     The verdict and the exit status.

To trust one certificate, you need from parts 4 and 5 only its own family and kind of evidence, with
the classes that they name.

Every test is a `require` or an `expect`. A `charge` can only end the run with status 3, so a
reader who cares for soundness alone may skip each one, and each function named `reserve...`.
"""

from __future__ import annotations

import gzip
import hashlib
import json
import marshal
import os
import random
import re
import sys
import threading
import zlib
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from glob import glob
from itertools import accumulate, combinations, islice, permutations, product
from itertools import combinations_with_replacement as multisets
from math import ceil, comb, factorial, gcd, isqrt, lcm, perm, prod
from typing import Any, NamedTuple, TextIO

FORMAT = "klp-certificate"
VERSION = 3

MAX_BYTES = 32 * 2**20
MAX_NESTING = 10
MAX_DIGITS = 20_000
MAX_VALUES = 6_000_000
MAX_STEPS = 200_000_000
MAX_STORED = 5_000_000

REJECTED, MALFORMED, PAST_LIMIT = 1, 2, 3
VERDICTS = ("verified", "rejected", "malformed", "past a limit")  # by exit status

CONDITIONS = ("C1", "C2", "C3", "C4", "C5")
CONSTANTS = ("c1", "c2", "c3", "c4")
COUNTS = {"size_X": "|X|", "dim_V": "dim V", "dim_V_perp": "dim V⊥"}
RULES = {
    "product basis": "the φ_b for b in F′ and the defining functions have the same integer span",
    "counting": "an assignment to a face T is met by one point in Π q_i over i in T",
    "shifts": "adding a fixed point, coordinate by coordinate, is a symmetry of V",
    "cubes": "V⊥ has a basis of alternating sums over the minimal non-faces",
    "marginal": (
        "an integer v whose marginal on T is not 0, but sums to 0 on each line, has ‖v‖₁ ≥ 2^|T|"
    ),
    "Delsarte": "the character sums of an ordered array meet the linear program's inequalities",
    "closure": (
        "if the generators keep a spanning set among the listed rows, those rows stand for all of X"
    ),
    "decoders": (
        "symmetries carry a decoder through its class, and the paper's Lemma 2 then spans V⊥"
    ),
    "chain": (
        "a subgroup that fixes a column keeps the value there, which a known share of the rows have"
    ),
}

Vector = dict[int, int]  # the entries that are not 0, by position
Matrix = list[Vector]  # the rows
Permutation = list[int]  # the images of 0, 1, ...
Face = tuple[int, ...]  # increasing coordinates, from 0
Assignment = tuple[Face, Face]  # a face, and a symbol for each of its coordinates
Form = tuple[tuple[int, ...], ...]  # a subspace, as its reduced echelon matrix
Interval = tuple[int, int]
Fields = dict[str, "Node"]


class Failure(Exception):
    """The file is not verified. ``status`` is the exit status."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def require(holds: object, reason: str, status: int = REJECTED) -> None:
    if not holds:
        raise Failure(status, reason)


def show(number: int) -> str:
    return format(Decimal(number), "f")  # str() refuses long integers


# ---- 1. Reading ----

NUMBER = re.compile("0|-?[1-9][0-9]*")
SHORT_INTEGER = re.compile("-?[0-9]{1,16}")


class Node:
    """A value of the file, and its place there. Each method checks a type and returns the value."""

    def __init__(self, value: Any, place: str) -> None:
        self.value = value
        self.place = place

    def expect(self, holds: object, rule: str) -> None:
        if not holds:
            found = json.dumps(self.value)[:60]
            raise Failure(MALFORMED, f"{self.place} must be {rule}, found {found}")

    def fields(self, required: Sequence[str], optional: Sequence[str] = ()) -> Fields:
        self.expect(type(self.value) is dict, "an object")
        for key in required:
            require(key in self.value, f"{self.place} lacks the key {key}", MALFORMED)
        for key in self.value:
            known = key in required or key in optional
            require(known, f"{self.place} has an unknown key {key[:40]!a}", MALFORMED)
        return {key: Node(value, f"{self.place}.{key}") for key, value in self.value.items()}

    def member(self, key: str) -> Node:
        """One key of an object, whose value decides which other keys it may have."""
        return self.fields([key], self.value)[key]

    def items(self, length: int | None = None) -> Iterator[Node]:
        self.expect(type(self.value) is list, "a list")
        if length not in (None, len(self.value)):
            self.expect(False, f"a list of {length} items")
        return (Node(value, f"{self.place}[{i}]") for i, value in enumerate(self.value))

    def pairs(self) -> Iterator[Iterator[Node]]:
        return (pair.items(2) for pair in self.items())

    def index(self, low: int, high: int = 2**53) -> int:
        if not (type(self.value) is int and low <= self.value <= high):
            self.expect(False, f"an integer from {low} to {high}")
        return int(self.value)

    def number(self, at_least: int | None = None) -> int:
        text = self.value
        self.expect(type(text) is str and NUMBER.fullmatch(text), "an integer in a string")
        if len(text) > MAX_DIGITS:
            raise Failure(PAST_LIMIT, f"{self.place} has more than {MAX_DIGITS} digits")
        number = int(text) if len(text) < 600 else int(Decimal(text))  # int() refuses long text
        if at_least is not None:
            self.expect(number >= at_least, f"at least {at_least}")
        return number

    def nonzero(self) -> int:
        number = self.number()
        self.expect(number, "other than 0")
        return number

    def word(self, *choices: str) -> str:
        allowed = type(self.value) is str and (not choices or self.value in choices)
        self.expect(allowed, " or ".join(choices) or "a string")
        return str(self.value)

    def vector(self, length: int) -> Vector:
        vector = {}
        position = -1
        for where, value in self.pairs():
            position = where.index(position + 1, length - 1)
            vector[position] = value.nonzero()
        return vector

    def matrix(self, columns: int, rows: int | None = None) -> Matrix:
        return [row.vector(columns) for row in self.items(rows)]

    def indices(self, count: int, length: int | None = None) -> list[int]:
        return [item.index(0, count - 1) for item in self.items(length)]

    def permutation(self, count: int) -> Permutation:
        image = self.indices(count, count)
        require(len(set(image)) == count, f"{self.place} is not a permutation")
        return image

    def subset(self, low: int, high: int, length: int | None = None) -> Face:
        """Increasing indices from low to high. The checker counts them from 0."""
        members = [item.index(low, high) - low for item in self.items(length)]
        self.expect(members == sorted(set(members)), "increasing")
        return tuple(members)


def read(path: str) -> bytes:
    """The file, unpacked if it is gzipped, up to one byte past the limit."""
    try:
        with open(path, "rb") as stream:
            gzipped = stream.peek(2)[:2] == b"\x1f\x8b"
            source = gzip.GzipFile(fileobj=stream) if gzipped else stream
            return source.read(MAX_BYTES + 1)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise Failure(MALFORMED, f"cannot be read: {cause}") from error
    except MemoryError:
        raise Failure(PAST_LIMIT, "reading it runs out of memory") from None


def parse(data: bytes) -> Node:
    """JSON within the limits, with no repeated key and no number but short integers."""
    require(len(data) <= MAX_BYTES, f"it holds more than {MAX_BYTES} bytes", PAST_LIMIT)
    try:
        text = data.decode(json.detect_encoding(data))
        values = sum(map(text.count, ",[{"))
        require(values <= MAX_VALUES, f"it holds more than {MAX_VALUES} values", PAST_LIMIT)
        require(nesting(text) <= MAX_NESTING, f"it nests deeper than {MAX_NESTING}", PAST_LIMIT)
        root = json.loads(
            text,
            object_pairs_hook=object_without_repeats,
            parse_int=short_integer,
            parse_float=short_integer,
            parse_constant=short_integer,
        )
    except ValueError as error:
        raise Failure(MALFORMED, f"it is not whole, valid JSON: {error}") from error
    return Node(root, "certificate")


def nesting(text: str) -> int:
    """The depth of the brackets that stand outside strings."""
    without_escapes = text.replace("\\\\", "").replace('\\"', "")
    brackets = re.sub(r'"[^"]*"?|[^][{}"]+', "", without_escapes)
    return max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0)


def object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "an object repeats a key", MALFORMED)
    return dict(pairs)


def short_integer(text: str) -> int:
    if not SHORT_INTEGER.fullmatch(text):
        raise Failure(MALFORMED, f"{text[:30]} is not an integer of at most 16 digits")
    return int(text)


# ---- 2. Primitives ----


class Meter(threading.local):
    steps = 0  # so far, for the file that this thread is checking


METER = Meter()


def charge(steps: int = 0, stored: int = 0) -> None:
    """Count work before it is done, and check the size of one table before it is made.

    So a file cannot ask for too much time or memory.
    """
    METER.steps += steps
    if METER.steps > MAX_STEPS:
        raise Failure(PAST_LIMIT, f"checking needs more than {MAX_STEPS} steps")
    if stored > MAX_STORED:
        raise Failure(PAST_LIMIT, f"checking needs a table of more than {MAX_STORED} numbers")


def limbs(*numbers: int) -> int:
    """What the longest number counts for: 1, and 1 more for every 256 bits."""
    return 1 + max(map(int.bit_length, numbers), default=0) // 256


def height(matrix: Matrix) -> int:
    """The largest absolute value of an entry."""
    return max(map(norm_max, matrix), default=0)


def norm_1(vector: Vector) -> int:
    return sum(map(abs, vector.values()))


def norm_max(vector: Vector) -> int:
    return max(map(abs, vector.values()), default=0)


def transpose(matrix: Matrix, columns: int) -> Matrix:
    result: Matrix = [{} for _ in range(columns)]
    for i, row in enumerate(matrix):
        for j, value in row.items():
            result[j][i] = value
    return result


def diagonal(entries: Iterable[int]) -> Matrix:
    return [{i: entry} for i, entry in enumerate(entries)]


def moved(vector: Vector, image: Permutation) -> Vector:
    """The vector with the entry at each position j moved to image[j]."""
    return {image[j]: value for j, value in vector.items()}


def key_of(vector: Vector) -> bytes:
    """Equal for equal vectors only. A file cannot make the hashes of bytes collide."""
    return marshal.dumps(sorted(vector.items()), 2)


def orbit_of(start: Sequence[int], maps: list[Permutation]) -> list[tuple[int, ...]]:
    """All the images of a set under the group of ``maps``, each as an increasing tuple."""
    sets = [tuple(start)]
    seen = set(sets)
    for members in sets:
        charge(len(maps) * (4 + len(start)), stored=len(sets) * max(5, len(start)))
        new = {tuple(sorted([image[j] for j in members])) for image in maps} - seen
        sets += sorted(new)
        seen |= new
    return sets


def add_rows(total: dict[Any, int], terms: Iterable[tuple[int, dict[Any, int]]]) -> None:
    """Add each factor·row to ``total``, which may then hold zeros."""
    for factor, row in terms:
        for j, value in row.items():
            total[j] = total.get(j, 0) + factor * value


def times(left: Matrix, right: Matrix) -> Matrix:
    """The product of two matrices."""
    weight = limbs(height(left)) * limbs(height(right))
    costs = [1 + len(row) for row in right]
    charge(sum(costs) + weight * (len(left) + sum(costs[k] for row in left for k in row)))
    result = []
    stored = 0
    for row in left:
        total: Vector = {}
        add_rows(total, zip(row.values(), map(right.__getitem__, row)))
        result.append({j: value for j, value in total.items() if value})
        stored += weight * len(result[-1])
        charge(stored=stored)
    return result


def combine(weights: Vector, rows: Matrix) -> Vector:
    """The sum of weights[i]·rows[i]."""
    return times([weights], rows)[0]


def pairings(vectors: Matrix, other: Vector, length: int) -> list[int]:
    """⟨v, other⟩ for each v of ``vectors``."""
    return [row.get(0, 0) for row in times(vectors, transpose([other], length))]


def divide(vector: Vector, divisors: int | Sequence[int], reason: str) -> Vector:
    """Divide by one number, or by one for each position. A remainder rejects the file."""
    quotients = {}
    for j, value in vector.items():
        divisor = divisors if isinstance(divisors, int) else divisors[j]
        length = divisor.bit_length() // 256
        if length:  # a short division costs no more than making the value did
            charge(length * max(0, value.bit_length() // 256 - length))
        quotients[j], remainder = divmod(value, divisor)
        require(not remainder, reason)
    return quotients


def independent(vectors: Matrix, modulus: int) -> bool:
    """Whether elimination modulo ``modulus`` gives each vector a pivot that is a unit.

    Then some maximal minor is a unit, and so is not 0. The modulus need not be prime.
    """
    if modulus == 2:
        return independent_modulo_2(vectors)
    pivots: dict[int, Vector] = {}  # reduced vectors, by the position of their last entry, a 1
    stored = 0
    for vector in vectors:
        rest = {j: value % modulus for j, value in vector.items() if value % modulus}
        while rest and (last := max(rest)) in pivots:
            charge(len(rest) // 4 + 2 * len(pivots[last]))
            factor = rest[last]
            for j, value in pivots[last].items():
                rest[j] = (rest.get(j, 0) - factor * value) % modulus
                if not rest[j]:
                    del rest[j]
        if not rest or gcd(rest[last], modulus) != 1:
            return False
        inverse = pow(rest[last], -1, modulus)
        pivots[last] = {j: value * inverse % modulus for j, value in rest.items()}
        stored += len(rest)
        charge(len(rest), stored)
    return True


def independent_modulo_2(vectors: Matrix) -> bool:
    """The same elimination in the bits of an integer, which keeps dense bases within the limits."""
    pivots: dict[int, int] = {}
    stored = 0
    for vector in vectors:
        charge(len(vector) * (1 + max(vector, default=0) // 2000))
        bits = sum(1 << j for j, value in vector.items() if value % 2)
        while bits.bit_length() in pivots:
            bits ^= pivots[bits.bit_length()]
            METER.steps += 1 + bits.bit_length() // 2000
        if not bits:
            return False
        pivots[bits.bit_length()] = bits
        stored += bits.bit_length() // 500
        charge(stored=stored)
    return True


def require_basis(vectors: Matrix, dimension: int, modulus: Node, space: str) -> None:
    """Vectors of a space are a basis of it if they are independent and enough."""
    count = len(vectors)
    require(count == dimension, f"a basis of {space} has {dimension} vectors, not {count}")
    shown = independent(vectors, modulus.index(2))
    require(shown, f"the basis of {space} is not shown independent")


# ---- 3. Rows ----


class Lattice:
    """A list of rows A, with its Smith form. Nothing here assumes that the rows are all of X.

    The file gives factors D = diag(d_i) and integer matrices U and Z. Put B = U·A. We test that
    B·Z = D, that D⁻¹·B is integral, and that A = C·B for an integer matrix C. So B is a basis of
    the rows' lattice, and D⁻¹·B has an integer right inverse, which makes D the Smith form.
    """

    def __init__(self, rows: Matrix, width: int, section: Node) -> None:
        self.A = rows
        self.size = len(rows)
        self.width = width
        self.columns = transpose(rows, width)

        fields = section.fields(["factors", "combinations", "duals"])
        self.factors = [factor.number(1) for factor in fields["factors"].items()]
        self.rank = len(self.factors)
        later = dict(enumerate(self.factors[1:]))
        divide(later, self.factors, "an invariant factor does not divide the next")

        self.U = fields["combinations"].matrix(self.size, self.rank)
        self.Z = transpose(fields["duals"].matrix(width, self.rank), width)
        self.B = times(self.U, rows)
        is_diagonal = times(self.B, self.Z) == diagonal(self.factors)
        require(is_diagonal, "U·A·Z is not the diagonal of the factors")
        for row, factor in zip(self.B, self.factors):
            divide(row, factor, "a factor does not divide its row of U·A")
        self.C_columns = transpose(self.coordinates(rows, "a row of the matrix"), self.rank)

    def coordinates(self, rows: Matrix, what: str) -> Matrix:
        """Write rows in the basis B, with integers. This shows that they lie in the lattice."""
        reason = f"{what} is not an integer combination of the rows of U·A"
        result = [divide(row, self.factors, reason) for row in times(rows, self.Z)]
        require(times(result, self.B) == rows, reason)
        return result

    def spans(self, functions: Matrix) -> bool:
        """Whether the columns span each f. C has that span and U·C = I, so test C·U·f = f."""
        weights = times(functions, transpose(self.U, self.size))
        return times(weights, self.C_columns) == functions

    def spans_constants(self) -> bool:
        return self.spans([dict.fromkeys(range(self.size), 1)])

    def are_relations(self, vectors: Matrix) -> bool:
        """Whether v·A = 0 for each v."""
        return not any(times(vectors, self.A))

    def is_saturated(self) -> bool:
        """Whether the lattice holds every integer vector of its rational span."""
        return all(factor == 1 for factor in self.factors)

    def relations_norm(self, fields: Fields, space: str) -> int:
        """The largest ℓ1 norm in a basis of the relations. An ``order`` only speeds the test."""
        basis = in_order = fields["basis"].matrix(self.size)
        if "order" in fields:
            order = fields["order"].permutation(self.size)
            in_order = [moved(vector, order) for vector in basis]
        require(self.are_relations(basis), "a vector of the basis is not in V⊥")
        require_basis(in_order, self.size - self.rank, fields["modulus"], space)
        return max(map(norm_1, basis), default=0)

    def functions(self, nodes: Iterable[Node]) -> list[tuple[Vector, int]]:
        """Read combinations of the columns: the numerators of the values, and a denominator."""
        each = [node.fields(["coefficients", "denominator"]) for node in nodes]
        coefficients = [fields["coefficients"].vector(self.width) for fields in each]
        values = times(coefficients, self.columns)
        return list(zip(values, (fields["denominator"].number(1) for fields in each)))

    def require_outside(self, function: Vector) -> Vector:
        """If the columns do not span f, every basis of the relations has a v with ⟨v, f⟩ ≠ 0."""
        require(not self.spans([function]), "the function for the lower end of c3 lies in V")
        return function

    def require_hermite(self, claim: Node) -> None:
        """H has the Hermite shape and spans the lattice, which has only one such basis.

        H lies in the lattice and has its rank. So a row of B that is cleared at every pivot is 0.
        """
        H = claim.matrix(self.width)
        require(len(H) == self.rank and all(H), "the Hermite form must have dim V non-zero rows")
        echelon = {min(row): row for row in H}
        in_order = [min(row) for row in H] == sorted(echelon)
        require(in_order, "the Hermite form is not in echelon form")
        for pivot, row in echelon.items():
            above_pivots = (j for j in row if j in echelon and j > pivot)
            reduced = all(0 <= row[j] < echelon[j][j] for j in above_pivots)
            require(row[pivot] > 0 and reduced, "the Hermite form is not reduced")
        self.coordinates(H, "a row of the Hermite form")
        reason = "the Hermite form spans a smaller lattice than the matrix"
        charge(self.rank**2)
        for rest in map(dict, self.B):
            for pivot, row in echelon.items():
                if rest.get(pivot):
                    ours, theirs = limbs(norm_max(row)), limbs(rest[pivot])
                    charge(len(row) * ours * theirs, len(row) * (ours + theirs - 1))
                    factor, remainder = divmod(rest[pivot], row[pivot])
                    require(not remainder, reason)
                    add_rows(rest, [(-factor, row)])

    def least_multiple(self, section: Node, mean: Callable[[], tuple[Vector, int]]) -> Interval:
        """Bound the least c for which the lattice holds c·μ. ``mean`` gives μ as a fraction.

        Upper end: w·A = c·μ. Lower end: a functional f that is integral on the rows is integral
        at every such c·μ, so the denominator of f(μ) divides c.
        """
        fields = section.fields(["multiple", "combination", "functional"])
        upper = fields["multiple"].number(1)
        w = fields["combination"].vector(self.size)
        numerators, count = mean()
        error = combine({0: count, 1: -upper}, [combine(w, self.A), numerators])
        require(not error, "the combination is not c1 times the mean")
        [(values, denominator)] = self.functions([fields["functional"]])
        f = divide(values, denominator, "the functional is not integral on every row")
        [at_multiple] = pairings([w], f, self.size)  # f(upper·μ)
        return Fraction(at_multiple, upper).denominator, upper


class Instance(NamedTuple):
    """Every row of A; or row 0, and generators of a group G under which its images are the rest."""

    rows: Matrix
    width: int
    points: int  # |X|, or 0 if it is not known
    generators: list[Permutation]


class Images:
    """The distinct rows of A, known as the images of row 0 under G."""

    def __init__(self, instance: Instance) -> None:
        [self.row], self.width, self.points, self.generators = instance
        self.row_cost = 5 + len(self.row) * limbs(norm_max(self.row))

    def read_rows(self, fields: Fields) -> Matrix:
        """Row 0, then images of earlier rows under elements of G. So all of them are rows of A.

        The elements are the generators, then quotients a·b⁻¹ of earlier elements.
        """
        elements = list(self.generators)
        for pair in fields["elements"].items():
            a, b = pair.indices(len(elements), 2)
            charge(self.width, stored=self.width * len(elements))
            elements.append([image for _, image in sorted(zip(elements[b], elements[a]))])
        rows = [self.row]
        for element, earlier in fields["words"].pairs():
            charge(3 * self.row_cost, stored=self.row_cost * len(rows))
            image = elements[element.index(0, len(elements) - 1)]
            rows.append(moved(rows[earlier.index(0, len(rows) - 1)], image))
        return rows

    def by_orbits(self, columns: Iterable[int]) -> dict[int, Vector]:
        """Row 0, zeros included, on each orbit that meets ``columns``, by its least column.

        The images of row 0 are equally frequent in X. So a column takes on X the values that row 0
        takes on that column's orbit, in the same proportions.
        """
        orbits = {}
        rest = set(columns)
        while rest:
            orbit = [j for (j,) in orbit_of([rest.pop()], self.generators)]
            orbits[min(orbit)] = {j: self.row.get(j, 0) for j in orbit}
            rest.difference_update(orbit)
        charge(self.row_cost * limbs(norm_max(self.row)))  # for their common divisors
        return orbits

    def chain_bound(self, chain: Node) -> int:
        """The rule "chain": a lower bound on the number of distinct rows.

        Let Y be the images of row 0 under a subgroup H, and O the orbit of a column b. If row 0
        has its value at b on k columns of O, then counting in two ways shows that |Y|·k/|O| rows
        of Y have that value at b. The images under the next subgroup, which fixes b, all do.
        """
        bound = Fraction(1)
        generators = self.generators
        for level in chain.items():
            fields = level.fields(["column", "words"])
            b = fields["column"].index(0, self.width - 1)
            orbit = orbit_of([b], generators)
            charge(10 * limbs(bound.numerator) ** 2)
            k = sum(self.row.get(j, 0) == self.row.get(b, 0) for (j,) in orbit)
            bound *= Fraction(len(orbit), k)
            products: list[Permutation] = []
            for word in fields["words"].items():
                letters = word.indices(len(generators))
                charge((1 + self.width) * (1 + len(letters)), self.width * (len(products) + 1))
                image = list(range(self.width))
                for i in letters:  # the first letter is applied first
                    image = [generators[i][j] for j in image]
                products.append(image)
            require(all(g[b] == b for g in products), "a word of the chain moves its column")
            generators = products
        return ceil(bound)


# ---- 4. Families ----


class Columns(NamedTuple):
    """A matrix Φ of functions in V. Symmetries of X permute the columns of a class transitively."""

    width: int
    points: int  # |X|, or 0 if it is not known
    row_norm: int  # no row has a larger ℓ1 norm
    height: int  # no entry has a larger absolute value
    means: dict[Any, Fraction]  # for every class, the mean over X of a column in it
    class_of: Callable[[Any], Any]
    row_of: Callable[[Node], dict[Any, int]]  # reads a point of X, and returns its row


class Family:
    """The file's instance, which defines A. Nothing large is made until the evidence needs it."""

    def __init__(self, name: str, fields: Fields) -> None:
        self.name = name
        self.fields = fields
        self.read_parameters(fields["parameters"])

    def read_parameters(self, parameters: Node) -> None:
        raise NotImplementedError

    def instance(self, listed: bool) -> Instance:
        """With ``listed``, every row of A. Without it, row 0 and the generators."""
        raise NotImplementedError

    def columns(self, decoders: Fields) -> Columns:
        """The matrix Φ that decoders are about."""
        raise Failure(REJECTED, f"the family {self.name} has no rule for decoders")

    @cached_property
    def images(self) -> Images:
        return Images(self.instance(listed=False))


class GivenMatrix(Family):
    """The file holds A."""

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["rows", "columns"])
        self.size = fields["rows"].index(1)
        self.width = fields["columns"].index(0)

    def instance(self, listed: bool) -> Instance:
        charge(stored=5 * max(self.size, self.width))
        rows = self.fields["matrix"].matrix(self.width, self.size)
        return Instance(rows, self.width, self.size, [])


class GivenOrbit(Family):
    """The file holds a row and generators. X is, by definition, the set of that row's images."""

    def read_parameters(self, parameters: Node) -> None:
        self.width = parameters.fields(["columns"])["columns"].index(0)

    def instance(self, listed: bool) -> Instance:
        charge(stored=5 * self.width)
        generators = [node.permutation(self.width) for node in self.fields["generators"].items()]
        return Instance([self.fields["row"].vector(self.width)], self.width, 0, generators)

    def columns(self, decoders: Fields) -> Columns:
        """The columns of A, or those that ``basis`` names. The classes are the orbits of G.

        If G does not keep the set of these columns, each is a class of its own. The bounds on a row
        are those of the whole of row 0, since another row may have more of its weight in the set.
        """
        rows = self.images.read_rows(decoders)
        kept = set(range(self.width))
        if "basis" in decoders:
            kept = set(decoders["basis"].subset(0, self.width - 1))
        orbits = self.images.by_orbits(kept)
        is_union = sum(map(len, orbits.values())) == len(kept)
        classes = {}
        means = {}
        for least, part in orbits.items():
            mean = Fraction(sum(part.values()), len(part))
            for j in kept.intersection(part):
                classes[j] = least if is_union else j
                means[classes[j]] = mean

        def row_of(point: Node) -> dict[Any, int]:
            charge(self.images.row_cost)
            return {j: a for j, a in rows[point.index(0, len(rows) - 1)].items() if j in kept}

        return Columns(len(kept), 0, norm_1(rows[0]), norm_max(rows[0]), means, classes.get, row_of)


def incidence(
    labels: Iterable[Any],
    rows: Iterable[Iterable[Any]],
    size: int,
    moves: Iterable[Callable[[Any], Any]] = (),
) -> Instance:
    """Number the labels. A row lists those where it is 1, and a move gives each label's image."""
    column = {label: j for j, label in enumerate(labels)}
    matrix = [{column[label]: 1 for label in row} for row in rows]
    generators = [[column[move(label)] for label in column] for move in moves]
    return Instance(matrix, len(column), size, generators)


def swapped(i: int, points: Iterable[int]) -> tuple[int, ...]:
    """The images of the points under the swap of i and i + 1. Such swaps give every permutation."""
    return tuple([i + 1 if j == i else i if j == i + 1 else j for j in points])


def reserve_incidence(rows: int, ones: int, width: int, moves: int, t: int) -> None:
    """Charge for rows with so many ones each, for their labels, and for the generators."""
    images = width * moves
    stored = max(rows * ones + width * t, 5 * rows, 5 * width, images)
    charge((10 * (rows * ones + width) + 3 * images) * (1 + t), stored)


def reserve_counts(bits: int) -> None:
    reason = f"the numbers of rows and columns may have more than {MAX_DIGITS} digits"
    require(bits // 4 <= MAX_DIGITS, reason, PAST_LIMIT)


class Design(Family):
    """k-subsets of v points, and the t-subsets in them. The symmetric group moves the points."""

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["v", "k", "t"])
        self.v = fields["v"].index(1)
        self.k = fields["k"].index(1, self.v)
        self.t = fields["t"].index(1, self.k)

    def instance(self, listed: bool) -> Instance:
        v, k, t = self.v, self.k, self.t
        charge(v**2)
        size = comb(v, k)
        moves = [] if listed else [partial(self.move, i) for i in range(v - 1)]
        reserve_incidence(size if listed else 1, comb(k, t), comb(v, t), len(moves), t)
        blocks = islice(combinations(range(v), k), None if listed else 1)
        rows = (combinations(block, t) for block in blocks)
        return incidence(combinations(range(v), t), rows, size, moves)

    def move(self, i: int, subset: Face) -> Face:
        return tuple(sorted(swapped(i, subset)))

    def columns(self, decoders: Fields) -> Columns:
        """The t-subsets are one class."""
        v, k, t = self.v, self.k, self.t
        reserve_counts(max(min(k, v - k), min(t, v - t)) * v.bit_length())
        width = comb(v, t)
        ones = comb(k, t)

        def row_of(point: Node) -> dict[Any, int]:
            block = point.subset(0, v - 1, k)
            charge(ones * t, stored=ones * t)
            return dict.fromkeys(combinations(block, t), 1)

        return Columns(width, comb(v, k), ones, 1, {0: Fraction(ones, width)}, lambda _: 0, row_of)


class Permutations(Family):
    """Permutations, and the pairs of t places and their images. The swaps act on the images."""

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["n", "t"])
        self.n = fields["n"].index(1)
        self.t = fields["t"].index(1, self.n)

    def instance(self, listed: bool) -> Instance:
        n, t = self.n, self.t
        charge(n**2)
        size = perm(n)
        moves = [] if listed else [partial(self.move, i) for i in range(n - 1)]
        width = comb(n, t) * perm(n, t)
        reserve_incidence(size if listed else 1, comb(n, t), width, len(moves), t)
        points = islice(permutations(range(n)), None if listed else 1)
        rows = (zip(combinations(range(n), t), combinations(x, t)) for x in points)
        labels = product(combinations(range(n), t), permutations(range(n), t))
        return incidence(labels, rows, size, moves)

    def move(self, i: int, label: Assignment) -> Assignment:
        places, images = label
        return places, swapped(i, images)


class Subspaces(Family):
    """k-subspaces of F_q^n, and the t-subspaces in them.

    The generators swap two coordinates, or add c·x₁ to x₀ for c = 1, x, x², ... They give every
    elementary matrix, and so SL(n, q), which is transitive on the k-subspaces.
    """

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["q", "n", "k", "t"])
        self.n = fields["n"].index(1)
        self.k = fields["k"].index(1, self.n)
        self.t = fields["t"].index(1, self.k)
        self.q = q = fields["q"].index(2)
        self.order = fields["q"]
        charge(20 * q**2 * q.bit_length(), stored=2 * q**2)  # for the tables of the field

    def instance(self, listed: bool) -> Instance:
        q, n, k, t = self.q, self.n, self.k, self.t
        charge(n**3)
        moves = []
        if not listed and n >= 2:
            moves += [partial(self.move, swapped(i, range(n)), 0) for i in range(n - 1)]
            moves += [partial(self.move, range(n), c) for c in range(1, q) if q % c == 0]
        self.reserve(len(moves), listed)
        self.field = Field(self.order)
        last_axes = tuple(tuple(int(i == j) for j in range(n)) for i in range(n - k, n))
        points = echelon_forms(q, n, k) if listed else [last_axes]
        inner = echelon_forms(q, k, t)
        rows = (self.field.subspaces_in(x, inner) for x in points)
        return incidence(echelon_forms(q, n, t), rows, gaussian_binomial(q, n, k), moves)

    def move(self, coordinates: Sequence[int], c: int, form: Form) -> Form:
        rows = [[x[j] for j in coordinates] for x in form]
        for row in rows:
            row[0] = self.field.add[row[0]][self.field.times[c][row[1]]]
        return self.field.echelon_form(rows)

    def reserve(self, moves: int, listed: bool) -> None:
        q, n, k, t = self.q, self.n, self.k, self.t
        exponent = max(k * (n - k) if listed else 0, t * (n - t))
        charge(stored=2**exponent)  # at most the counts below, and far quicker to find
        rows = gaussian_binomial(q, n, k) if listed else 1
        ones = gaussian_binomial(q, k, t)
        width = gaussian_binomial(q, n, t)
        span = 0 if listed else q**t
        charge((rows * ones + width) * t * k * n, stored=width * n // 8)
        charge(width * moves * span * t * n, stored=span * n)
        reserve_incidence(rows, ones, width, moves, t)

    def columns(self, decoders: Fields) -> Columns:
        """The t-subspaces are one class."""
        q, n, k, t = self.q, self.n, self.k, self.t
        reserve_counts(max(k * (n - k), t * (n - t)) * q.bit_length())
        width = gaussian_binomial(q, n, t)
        ones = gaussian_binomial(q, k, t)
        charge(ones * t * k * n, stored=max(ones * t, k) * n)
        field = Field(self.order)
        inner = echelon_forms(q, k, t)

        def row_of(point: Node) -> dict[Any, int]:
            charge(ones * t * k * n)
            return dict.fromkeys(field.subspaces_in(self.read_point(point), inner), 1)

        points = gaussian_binomial(q, n, k)
        return Columns(width, points, ones, 1, {0: Fraction(ones, width)}, lambda _: 0, row_of)

    def read_point(self, point: Node) -> Form:
        """A reduced echelon matrix with k rows, none of them 0."""
        rows = point.matrix(self.n, self.k)
        in_field = all(0 < a < self.q for row in rows for a in row.values())
        point.expect(all(rows) and in_field, "a matrix over the field with no row of zeros")
        pivots = [min(row) for row in rows]
        at_pivots = [{i: row[j] for i, j in enumerate(pivots) if j in row} for row in rows]
        is_reduced = pivots == sorted(pivots) and at_pivots == diagonal([1] * self.k)
        point.expect(is_reduced, "in reduced echelon form")
        return tuple(tuple(row.get(j, 0) for j in range(self.n)) for row in rows)


def gaussian_binomial(q: int, n: int, k: int) -> int:
    """The number of k-subspaces of F_q^n."""
    steps = range(min(k, n - k))
    return int(prod(q ** (n - i) - 1 for i in steps) // prod(q ** (i + 1) - 1 for i in steps))


def echelon_forms(q: int, n: int, k: int) -> list[Form]:
    """Every reduced echelon matrix with k rows and n columns, in order."""

    def entries(j: int, pivot: int, pivots: tuple[int, ...]) -> Sequence[int]:
        is_free = j > pivot and j not in pivots
        return range(q) if is_free else [int(j == pivot)]

    forms: list[Form] = []
    for pivots in combinations(range(n), k):
        rows = [product(*(entries(j, pivot, pivots) for j in range(n))) for pivot in pivots]
        forms += product(*rows)
    return sorted(forms)


class Field:
    """F_p[x]/(f), for the first monic f that gives a field. Σ a_i·p^i stands for Σ a_i·x^i."""

    def __init__(self, order: Node) -> None:
        self.q = q = order.index(2)
        self.p = p = next(d for d in range(2, q + 1) if q % d == 0)
        powers = [p**i for i in range(q.bit_length()) if p**i < q]
        order.expect(p * powers[-1] == q, "a prime power")
        self.add = [
            [sum((a // w + b // w) % p * w for w in powers) for b in range(q)] for a in range(q)
        ]
        for tail in range(q):
            self.times = self.products(tail)
            if all(1 in row for row in self.times[1:]):  # every element but 0 has an inverse
                break

    def products(self, tail: int) -> list[list[int]]:
        """The table of products modulo f = x^e + tail. Each a is (a − 1) + 1, or x·(a // p)."""
        q, p, add = self.q, self.p, self.add
        times_x = list(range(0, q, p))
        for a in range(q - q // p):  # x·(a + x^(e−1)) = x·a − tail
            times_x.append(add[tail].index(times_x[a]))
        table = [[0] * q]
        for a in range(1, q):
            if a % p:
                table.append([add[c][b] for b, c in enumerate(table[a - 1])])
            else:
                table.append([times_x[c] for c in table[a // p]])
        return table

    def combine(self, weights: Sequence[int], rows: Sequence[Sequence[int]]) -> tuple[int, ...]:
        total = [0] * len(rows[0])
        add = self.add
        for weight, row in zip(weights, rows):
            if weight:
                multiple = self.times[weight]
                total = [add[a][multiple[b]] for a, b in zip(total, row)]
        return tuple(total)

    def subspaces_in(self, x: Form, inner: list[Form]) -> list[Form]:
        """form·x for each form of ``inner``. A product of reduced echelon matrices is one."""
        return [tuple(self.combine(weights, x) for weights in form) for form in inner]

    def echelon_form(self, rows: Sequence[Sequence[int]]) -> Form:
        """The reduced echelon form of independent rows.

        Vectors of the span sort like their coefficients in that form. So its rows stand at the
        places ..., q², q, 1 of the sorted span.
        """
        every_weights = product(range(self.q), repeat=len(rows))
        span = sorted(self.combine(weights, rows) for weights in every_weights)
        return tuple(span[self.q**e] for e in reversed(range(len(rows))))


class Product(Family):
    """X is the words with x_i below levels[i]. A function tests a word on a face.

    F is the assignments of symbols to the maximal faces, and gives A. F′ is the assignments of
    non-zero symbols to any face, and gives the basis that c4 is about.
    """

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["levels", "faces"])
        self.levels = [level.index(2) for level in fields["levels"].items()]
        fields["levels"].expect(self.levels, "not empty")
        self.given = [set(self.read_face(face)) for face in fields["faces"].items()]
        self.count_points()

    def count_points(self) -> None:
        digits = sum(level.bit_length() for level in self.levels) // 4
        require(digits <= MAX_DIGITS, f"|X| has more than {MAX_DIGITS} digits", PAST_LIMIT)
        self.size = prod(self.levels)

    def read_face(self, node: Node) -> Face:
        return node.subset(1, len(self.levels))

    def is_face(self, coordinates: Face) -> bool:
        """The faces are the subsets of those given."""
        return not coordinates or any(face.issuperset(coordinates) for face in self.given)

    def cost_of_test(self, face: Face) -> int:
        return (10 + 2 * len(face)) * max(1, len(self.given))

    def faces_in(self, support: Sequence[int]) -> list[Face]:
        """The faces within some increasing coordinates, by size and then lexicographically."""
        faces: list[Face] = [()]
        for face in faces:
            later = support[bisect(support, face[-1]) :] if face else support
            charge(len(later) * self.cost_of_test(face), stored=10 * len(faces))
            faces += filter(self.is_face, ((*face, i) for i in later))
        return faces

    def faces(self) -> list[Face]:
        return self.faces_in(range(len(self.levels)))

    def minimal_nonfaces(self, faces: list[Face]) -> list[Face]:
        known = set(faces)
        nonfaces: list[Face] = []
        for face in faces:
            for i in range(face[-1] + 1 if face else 0, len(self.levels)):
                larger = (*face, i)
                if larger not in known and known.issuperset(combinations(larger, len(face))):
                    charge(len(face) * self.cost_of_test(face), stored=len(nonfaces))
                    nonfaces.append(larger)
        return nonfaces

    def assignments(self, faces: Sequence[Face], first: int) -> list[Assignment]:
        """The pairs of a face and its symbols, which run from ``first`` on."""
        count = sum(prod(self.levels[i] - first for i in face) for face in faces)
        charge(20 * count, stored=5 * count)
        return [
            (face, symbols)
            for face in faces
            for symbols in product(*(range(first, self.levels[i]) for i in face))
        ]

    def share(self, face: Face) -> int:
        """The rule "counting": one point in so many meets an assignment to this face."""
        return prod(self.levels[i] for i in face)

    def instance(self, listed: bool) -> Instance:
        """The values of F. The generators add 1 in one coordinate, and so give every shift."""
        count = self.size if listed else 1
        charge(count, stored=5 * count)
        faces = self.faces()
        covered = {part for face in faces if face for part in combinations(face, len(face) - 1)}
        maximal = sorted(set(faces) - covered)
        charge(10 * count * len(maximal), stored=count * len(maximal))
        F = self.assignments(maximal, 0)
        moves = [] if listed else [partial(self.move, i) for i in range(len(self.levels))]
        charge(len(moves) * sum(10 + len(face) for face, _ in F), stored=len(moves) * len(F))
        words = product(*(range(level if listed else 1) for level in self.levels))
        return incidence(F, (met_by(x, maximal) for x in words), self.size, moves)

    def move(self, i: int, label: Assignment) -> Assignment:
        face, symbols = label
        return face, tuple([(a + (j == i)) % self.levels[j] for j, a in zip(face, symbols)])

    def basis(self) -> Instance:
        """The values of F′ at every point."""
        charge(self.size, stored=5 * self.size)
        faces = self.faces()
        F = self.assignments(faces, 1)
        ones = sum(self.size // self.share(face) for face, _ in F)
        charge(10 * self.size * len(faces), stored=ones)
        words = product(*map(range, self.levels))
        rows = ([b for b in met_by(x, faces) if 0 not in b[1]] for x in words)
        return incidence(F, rows, self.size)

    def face_class(self, face: Face) -> tuple[Any, ...]:
        """Equal for two faces if a known symmetry takes one to the other."""
        return face

    def class_sizes(self) -> dict[Face, int]:
        """One face of each class, and the number of faces in that class."""
        return dict.fromkeys(self.faces(), 1)

    def columns(self, decoders: Fields) -> Columns:
        """F′, which spans V by the rule "product basis". A row has at most one 1 for each face.

        Symmetries rename the non-zero symbols of a coordinate, and move a face within its class.
        """
        sizes = self.class_sizes()
        charge(sum((10 + len(face)) * len(face) for face in sizes))
        width = sum(sizes[face] * prod(self.levels[i] - 1 for i in face) for face in sizes)
        means = {self.face_class(face): Fraction(1, self.share(face)) for face in sizes}

        def class_of(assignment: Assignment) -> Any:
            return self.face_class(assignment[0])

        def row_of(point: Node) -> dict[Any, int]:
            x = point.vector(len(self.levels))
            point.expect(all(0 < x[i] < self.levels[i] for i in x), "a word in the alphabets")
            return dict.fromkeys(met_by(x, self.faces_in(list(x))), 1)

        return Columns(width, self.size, sum(sizes.values()), 1, means, class_of, row_of)


def met_by(x: Sequence[int] | Vector, faces: list[Face]) -> list[Assignment]:
    """For each face, the assignment that the word x agrees with."""
    return [(face, tuple([x[i] for i in face])) for face in faces]


class Array(Product):
    """A product of n blocks of r coordinates, where r = 1 unless the array is ordered."""

    def read_parameters(self, parameters: Node) -> None:
        fields = parameters.fields(["q", "n", "r", "t"] if self.name == "ooa" else ["q", "n", "t"])
        self.r = fields["r"].index(1) if "r" in fields else 1
        self.n = fields["n"].index(1)
        self.t = fields["t"].index(1, self.n * self.r)
        charge(self.n * self.r, stored=self.n * self.r)
        self.levels = [fields["q"].index(2)] * (self.n * self.r)
        self.given = []  # no face is listed, so a test costs the least
        self.count_points()

    def is_face(self, coordinates: Face) -> bool:
        """The deepest positions of a face in its blocks add up to at most t."""
        deepest = {i // self.r: i % self.r + 1 for i in coordinates}  # the last one stays
        return sum(deepest.values()) <= self.t

    def face_class(self, face: Face) -> tuple[Any, ...]:
        """The face up to the order of the blocks: its positions in each, sorted."""
        blocks: dict[int, list[int]] = {}
        for i in face:
            blocks.setdefault(i // self.r, []).append(i % self.r)
        return tuple(sorted(map(tuple, blocks.values())))

    def class_sizes(self) -> dict[Face, int]:
        """Add coordinates one at a time. A face meets at most t blocks."""
        coordinates = min(self.n, self.t) * self.r
        faces: list[Face] = [()]
        sizes = {self.face_class(()): 1}
        for face in faces:
            charge(2 * coordinates * self.cost_of_test(face), stored=10 * len(faces))
            for i in range(coordinates):
                larger = tuple(sorted({*face, i}))
                if self.is_face(larger) and (blocks := self.face_class(larger)) not in sizes:
                    repeats = prod(map(factorial, Counter(blocks).values()))
                    sizes[blocks] = perm(self.n, len(blocks)) // repeats
                    faces.append(larger)
        return dict(zip(faces, sizes.values()))


# ---- 5. Evidence ----


class Prover:
    """What every kind of evidence has. It proves nothing itself, and each kind derives from it."""

    sections: Sequence[str] = ()  # the keys that the evidence may have
    sections_of_version_3: Sequence[str] = ()
    points = 0  # |X|, or 0 if it is not known
    rank = 0  # dim V
    digest = ""  # which matrix it is, if the parameters do not say
    label = ""  # what its author calls it
    note = ""  # a remark on the statements
    sizes: Sizes | None = None  # the sizes that exist, once the claims have passed

    def __init__(self, family: Family, evidence: Node, version: int) -> None:
        self.family = family
        self.version = version
        newer = self.sections_of_version_3 if version >= 3 else ()
        self.evidence = evidence.fields(["kind"], [*self.sections, *newer])
        self.qualifiers: dict[str, str] = {}  # what a claim's statement needs in order to be true
        self.rules: set[str] = set()  # the names in RULES that were used
        self.start()

    def start(self) -> None:
        """Check the evidence that every claim rests on."""
        raise NotImplementedError

    def proofs(self) -> dict[str, Any]:
        """All that the evidence can prove, besides ``points`` and ``rank``.

        An entry is a value, or a function that checks more evidence and then returns the value.
        The entry "height" bounds the absolute values in the basis that c4 is about.
        """
        raise NotImplementedError

    def section(self, name: str) -> Node:
        require(name in self.evidence, f"there is no evidence for {name}")
        return self.evidence[name]

    def prove(self, name: str, *claim: Node) -> Any:
        proof = self.proofs().get(name)
        require(proof is not None, f"this kind of evidence cannot prove {name}")
        return proof(*claim) if callable(proof) else proof


FOR_THE_BASIS = ", for the basis in the certificate"


def even_if(balanced: bool, lower: int) -> int:
    """If V holds the constants, a vector of V⊥ sums to 0, and so its ℓ1 norm is even."""
    return lower + lower % 2 if balanced else lower


class Explicit(Prover):
    """Evidence about the whole matrix A. Its columns span V, and its relations are V⊥."""

    sections = ("lattice", "basis", "C2", "c1", "c2", "c3", "c4")

    def start(self) -> None:
        self.A, self.width, self.size, _ = self.family.instance(listed=True)
        # ``basis`` is the lattice of the instance's own basis if it has one, and otherwise of A.
        self.lattice = self.basis = Lattice(self.A, self.width, self.section("lattice"))
        self.points = self.size
        self.rank = self.lattice.rank
        if "basis" in self.family.fields:
            self.take_basis(self.family.fields["basis"])

    def proofs(self) -> dict[str, Any]:
        return {
            "smith": self.lattice.factors,
            "hermite": self.lattice.require_hermite,
            "lattice_equality": self.prove_lattice_equality,
            "C1": self.lattice.spans_constants,
            "C2": self.prove_C2,
            "c1": lambda: self.lattice.least_multiple(self.section("c1"), self.mean),
            "c2": self.prove_c2,
            "c3": self.prove_c3,
            "c4": self.prove_c4,
            "height": lambda: 1 if isinstance(self.family, Product) else height(self.basis.A),
        }

    def take_basis(self, node: Node) -> None:
        """The instance's own basis: dim V independent columns in V."""
        rows = node.matrix(self.rank, self.size)
        self.basis = Lattice(rows, self.rank, self.section("basis"))
        is_basis = self.basis.rank == self.rank and self.lattice.spans(self.basis.columns)
        require(is_basis, "the basis is not a basis of V")
        self.qualifiers = dict.fromkeys(["c4", "lattice_equality"], FOR_THE_BASIS)
        sha256 = digest(node.value, self.rank)
        self.note = f"c4 and the lattice equality are for the basis with sha256 {sha256}"

    def prove_lattice_equality(self) -> bool:
        """For a product, decoders with m = 1 write each unit vector in the rows of F′."""
        if not isinstance(self.family, Product):
            return self.basis.is_saturated()
        m, _, _ = self.decoders(self.c4_fields())
        require(m == 1, "for the lattice equality, the decoders of F′ must have m = 1")
        return True

    def prove_C2(self) -> bool:
        section = self.section("C2")
        fields = section.fields([], ["symmetries", "projections"])
        section.expect(len(fields) == 1, "either symmetries or projections")
        if "symmetries" in fields:
            self.require_transitive(fields["symmetries"])
            return True
        first, second = map(self.projection_profile, fields["projections"].items(2))
        require(first != second, "the two projections do not tell their points apart")
        return False

    def require_transitive(self, node: Node) -> None:
        """(C2) holds: each map takes the columns into V, and they take point 0 everywhere."""
        maps = [image.permutation(self.size) for image in node.items()]
        one_map = 3 * limbs(height(self.A)) * sum(map(len, self.A)) + 10 * self.width
        charge(len(maps) * one_map)
        known = set(map(key_of, self.lattice.columns))
        for image in maps:
            images = (moved(column, image) for column in self.lattice.columns)
            new = [f for f in images if key_of(f) not in known]
            require(self.lattice.spans(new), "a map does not keep V")
        reached, last = {0}, {0}
        while last:  # the size of the file bounds this work
            last = {image[x] for image in maps for x in last} - reached
            reached |= last
        require(len(reached) == self.size, "the symmetries are not transitive")

    def projection_profile(self, node: Node) -> tuple[Fraction, list[tuple[int, int]]]:
        """p(x) and the values of p, where p is the projection of the point mass at x onto V.

        Symmetries commute with the projection. So if two points differ in this, (C2) fails.
        """
        fields = node.fields(["point", "function"])
        x = fields["point"].index(0, self.size - 1)
        [(p, denominator)] = self.lattice.functions([fields["function"]])
        error = {**p, x: p.get(x, 0) - denominator}
        reason = "a function is not the projection of its point mass onto V"
        require(self.lattice.are_relations([error]), reason)
        charge(20 * len(p) * limbs(norm_max(p)) ** 2)
        values = sorted(Fraction(value, denominator).as_integer_ratio() for value in p.values())
        return Fraction(p.get(x, 0), denominator), values

    def mean(self) -> tuple[Vector, int]:
        return {j: sum(f.values()) for j, f in enumerate(self.lattice.columns)}, self.size

    def prove_c2(self) -> Interval:
        """The upper end is the largest value in a basis of V made of integer functions."""
        fields = self.section("c2").fields(["basis", "modulus"], ["box"])
        functions = self.lattice.functions(fields["basis"].items())
        basis = [divide(f, d, "a basis function is not integral") for f, d in functions]
        require_basis(basis, self.rank, fields["modulus"], "V")
        lower = 1
        if "box" in fields:
            lower = self.box(fields["box"], self.rank, self.lattice.spans, norm_max, norm_1)
        return lower, max(1, height(basis))

    def prove_c3(self) -> Interval:
        """The upper end is the largest ℓ1 norm in a basis of V⊥. Three rules raise the lower."""
        fields = self.section("c3").fields(["basis", "modulus"], ["dual", "search", "box"])
        upper = self.lattice.relations_norm(fields, "V⊥")
        dimension = self.size - self.rank
        balanced = self.lattice.spans_constants()
        lower = 1 if dimension else 0
        if "dual" in fields:
            lower = max(lower, self.dual_bound(fields["dual"]))
        if "search" in fields:
            lower = max(lower, self.search(fields["search"], balanced))
        if "box" in fields:
            in_perp = self.lattice.are_relations
            lower = max(lower, self.box(fields["box"], dimension, in_perp, norm_1, norm_max))
        return even_if(balanced, lower), upper

    def dual_bound(self, node: Node) -> int:
        """For f outside V and h in V, some v of any basis has 1 ≤ |⟨v, f − h⟩| ≤ ‖v‖₁·‖f − h‖∞."""
        fields = node.fields(["outside", "inside"])
        f = self.lattice.require_outside(fields["outside"].vector(self.size))
        [(h, denominator)] = self.lattice.functions([fields["inside"]])
        return ceil(Fraction(denominator, norm_max(combine({0: denominator, 1: -1}, [f, h]))))

    def search(self, node: Node, balanced: bool) -> int:
        """Every v in V⊥ of norm under the bound has ⟨v, f⟩ = 0, for an f outside V.

        Such a v is the difference of two small multisets of rows with equal sums, and we test that
        those have equal sums of f. Unless V holds the constants, a multiset may also have negated
        rows and zeros. Comparing hashes in place of sums can only make the test stricter.
        """
        fields = node.fields(["outside", "bound"])
        f = self.lattice.require_outside(fields["outside"].vector(self.size))
        bound = fields["bound"].number(1)
        charge(min(bound, 10**9) ** 2 + 20 * self.width)
        source = random.Random(1)
        linear_hash = {j: source.getrandbits(128) for j in range(self.width)}
        hashes = pairings(self.A, linear_hash, self.width)
        values = [f.get(x, 0) for x in range(self.size)]
        half = (bound - 1) // 2
        sizes = [half]
        if not balanced:
            hashes = [0, *hashes, *(-value for value in hashes)]
            values = [0, *values, *(-value for value in values)]
            if bound % 2 == 0:  # the norm bound − 1 is odd, so one of the two is larger
                sizes.append(half + 1)
        weight = limbs(*hashes, norm_max(f))
        counts = [weight * comb(len(hashes) + size - 1, size) for size in sizes]
        charge((8 + half) * sum(counts), stored=2 * counts[0])

        reason = f"the search finds a vector of norm under {bound} that the function sees"
        table: dict[str, int] = {}  # keyed by strings, whose hashes a file cannot choose
        for size in sizes:
            look_up = table.setdefault if size == half else table.get
            keys = map(hex, map(sum, multisets(hashes, size)))
            totals = map(sum, multisets(values, size))
            require(all(look_up(key, total) == total for key, total in zip(keys, totals)), reason)
        return bound

    def box(
        self,
        node: Node,
        rank: int,
        contains: Callable[[Matrix], bool],
        norm: Callable[[Vector], int],
        dual_norm: Callable[[Vector], int],
    ) -> int:
        """The integer vectors of a space with norm under the bound do not span it.

        By W·Kᵀ = I, each is c·K for integers c_i. By S·Kᵀ = δ·I, |c_i| ≤ ‖v‖·‖S_i‖/δ, so c lies in
        a box. We test that the short vectors of the box use only the first ``inner`` rows of K.
        """
        matrices = ("basis", "integer_duals", "short_duals")
        fields = node.fields(["bound", "inner", "denominator", *matrices])
        bound = fields["bound"].number(1)
        delta = fields["denominator"].number(1)
        K, W, S = (fields[key].matrix(self.size) for key in matrices)
        require(len(K) == len(W) == len(S) == rank > 0, "the box has the wrong number of rows")
        inner = fields["inner"].index(0, rank - 1)
        KT = transpose(K, self.size)
        require(contains(K), "a vector of the box lies outside its space")
        require(times(W, KT) == diagonal([1] * rank), "the box has no basis of the lattice")
        require(times(S, KT) == diagonal([delta] * rank), "the short duals are not dual")

        stored = rank * (limbs(bound) - 1)
        charge(stored * (limbs(height(S)) + limbs(delta) - 1), stored)
        radii = [(bound - 1) * dual_norm(vector) // delta for vector in S]
        if not any(radii[inner:]):
            return bound
        sides = [2 * min(radius, MAX_STEPS) + 1 for radius in radii if radius]
        count = prod(sides[:30])  # 3^30 is past the limit already
        charge(count * (10 + 2 * self.size * rank * limbs(height(K))), stored=2 * max(radii))
        reason = f"the box holds a vector of norm under {show(bound)}"
        for c in product(*(range(-radius, radius + 1) for radius in radii)):
            if any(c[inner:]):
                v = {x: sum(c[i] * value for i, value in row.items()) for x, row in enumerate(KT)}
                require(norm(v) >= bound, reason)
        return bound

    def prove_c4(self) -> Interval:
        """The upper end is the largest ℓ1 norm of a decoder.

        For the lower end, any decoders γ_j with any m have |m·y_j| = |⟨γ_j, Φy⟩| ≤ ‖γ_j‖₁·‖Φy‖∞.
        The rows of Φ span m times each unit vector, so its last invariant factor divides m.
        """
        fields = self.c4_fields()
        _, decoders, functions = self.decoders(fields)
        y = fields["coefficients"].vector(self.rank)
        require(y, "the coefficients of c4 are all 0")
        least_m = 1 if isinstance(self.family, Product) else self.basis.factors[-1]
        rate = Fraction(least_m * norm_max(y), norm_max(combine(y, functions)))
        lower = ceil(rate)
        if "cosets" in fields:
            bound, count = self.cosets(fields["cosets"], functions, least_m)
            lower = max(lower, min(bound, ceil((count + 1) * rate)))
        return lower, max(map(norm_1, decoders))

    def c4_fields(self) -> Fields:
        optional = ["cosets"] if self.version >= 2 else []
        return self.section("c4").fields(["m", "decoders", "coefficients"], optional)

    def decoders(self, fields: Fields) -> tuple[int, Matrix, Matrix]:
        """m, decoders Γ with Γ·Φ = m·I, and the columns of Φ, which are then a basis of V."""
        rows, width = self.basis.A, self.basis.width
        if isinstance(self.family, Product):
            rows, width, _, _ = self.family.basis()
        functions = transpose(rows, width)
        reason = "c4 needs a basis of V"
        require(width == self.rank > 0, reason)
        require(rows is self.A or self.lattice.spans(functions), reason)
        m = fields["m"].number(1)
        decoders = fields["decoders"].matrix(self.size)
        require(len(decoders) == width, "there must be one decoder for each function of the basis")
        paired = times(decoders, rows) == diagonal([m] * width)
        require(paired, "a decoder has a wrong pairing")
        return m, decoders, functions

    def cosets(self, node: Node, functions: Matrix, least_m: int) -> tuple[int, int]:
        """A bound b and a count J: for m = j·least_m with j ≤ J, some decoder has norm at least b.

        That decoder is the j-th start plus an integer vector of V⊥, and so, by W·Kᵀ = I, plus an
        integer combination of K. If it is short, each ⟨γ, S_k⟩ is small. As S·Kᵀ is triangular,
        this leaves few choices for one coefficient after another, and we try them all.
        """
        fields = node.fields(["bound", "starts", "basis", "duals", "slabs"])
        rank = self.size - self.rank
        bound = fields["bound"].number(1)
        starts = fields["starts"].matrix(self.size)
        K, W, S = (fields[key].matrix(self.size, rank) for key in ("basis", "duals", "slabs"))
        KT = transpose(K, self.size)
        unit = times(W, KT)
        triangle = times(S, KT)
        is_basis = self.lattice.are_relations(K) and unit == diagonal([1] * rank)
        require(is_basis, "the cosets have no basis of the lattice")
        for j, row in enumerate(times(starts, transpose(functions, self.size)), 1):
            require(list(row.values()) == [j * least_m], "a start has a wrong pairing")
        candidates = starts
        for k in reversed(range(rank)):
            row = triangle[k]
            require(min(row, default=-1) == k and row[k] > 0, "the slabs are not triangular")
            step, reach = row[k], (bound - 1) * norm_max(S[k])
            weight = limbs(bound, norm_max(S[k]), norm_max(row))
            most = weight * len(candidates) * (2 * reach // step + 1)
            charge(20 * weight * most, stored=4 * most)
            sums = []  # every v + c·K_k with |⟨v + c·K_k, S_k⟩| ≤ reach
            for i, offset in enumerate(pairings(candidates, S[k], self.size), 1):
                for c in range(-((reach + offset) // step), (reach - offset) // step + 1):
                    sums.append({i: 1, 0: c})
            candidates = times(sums, [K[k], *candidates])
        require(all(norm_1(v) >= bound for v in candidates), "a coset holds a shorter vector")
        return bound, len(starts)


class Decoders:
    """The rule "decoders". We test that some column of every class has a decoder in the file.

    A decoder of a column of Φ is an integer vector γ on X for which γ·Φ is m there and 0 elsewhere.
    A symmetry carries it to any other column of its class, with the same norm. So every column b
    has a decoder γ_b, and the columns are independent. If they span V, the vectors
    m·e_x − Σ_b φ_b(x)·γ_b lie in V⊥ and span it, which is the paper's Lemma 2.
    """

    def __init__(self, family: Family, section: Node, rank: int | None = None) -> None:
        """If ``rank`` gives dim V, we test that Φ has so many columns, and so spans V."""
        if isinstance(family, GivenOrbit):
            optional = [] if rank is None else ["basis"]
            fields = section.fields(["m", "vectors", "elements", "words"], optional)
        else:
            fields = section.fields(["m", "vectors"])
        self.columns = columns = family.columns(fields)
        require(rank in (None, columns.width), "c4 needs a basis of V")
        self.m = fields["m"].number(1)
        decoded = [self.decode(node) for node in fields["vectors"].items()]
        require(decoded, "there is no decoder")
        classes = {columns.class_of(column) for column, _ in decoded}
        require(classes >= columns.means.keys(), "a class of functions has no decoder")
        self.norm = max(norm for _, norm in decoded)
        self.perp_norm = self.m + self.norm * columns.row_norm  # of the vectors of Lemma 2

    def decode(self, node: Node) -> tuple[Any, int]:
        """The column that a decoder decodes, and a bound on its ℓ1 norm."""
        terms = [(point, weight.nonzero()) for point, weight in node.pairs()]
        total: dict[Any, int] = {}
        longest = 1
        for point, weight in terms:
            row = self.columns.row_of(point)
            length = limbs(weight) * limbs(*row.values())
            longest = max(longest, length)
            charge(3 * length * len(row), stored=longest * (len(total) + len(row)))
            add_rows(total, [(weight, row)])
        total = {column: value for column, value in total.items() if value}
        require(list(total.values()) == [self.m], "a decoder has a wrong pairing")
        [column] = total
        return column, sum(abs(weight) for _, weight in terms)


def reduced_height(values: set[int], may_shift: bool) -> int:
    """The ℓ∞ norm of an integer function (φ − c)/g, where φ takes these values.

    Without a shift, c = 0. With one, the values lie in a progression, and c is its middle term.
    """
    if not may_shift:
        return max(map(abs, values)) // gcd(*values)
    least = min(values)
    step = gcd(*(value - least for value in values))
    return ceil(Fraction(max(values) - least, 2 * step)) if step else 0


class Orbit(Prover):
    """Evidence about a few distinct rows Ω, which a group G of column permutations carries to X.

    ``lattice`` knows only Ω. Each proof says why its result holds for X.
    """

    sections = ("elements", "words", "lattice", "c1", "c3")
    sections_of_version_3 = ("c2", "decoders", "chain")

    def start(self) -> None:
        self.images = images = self.family.images
        self.row, self.width, self.points = images.row, images.width, images.points
        self.generators = images.generators
        for key in ("elements", "words"):
            require(key in self.evidence, f"certificate.evidence lacks the key {key}", MALFORMED)
        self.A = images.read_rows(self.evidence)  # Ω
        self.size = len(self.A)
        self.lattice = Lattice(self.A, self.width, self.section("lattice"))
        self.require_closure()
        self.rank = self.lattice.rank
        self.orbits = images.by_orbits(self.row)  # every other column is 0

    def proofs(self) -> dict[str, Any]:
        return {
            # Ω spans L. For a product, A = A′·P, and P has an integer right inverse.
            "smith": self.lattice.factors,
            "hermite": self.lattice.require_hermite,
            "lattice_equality": self.lattice.is_saturated,
            # V holds the constants when every relation sums to 0, and by closure those on Ω decide.
            "C1": self.lattice.spans_constants,
            # G keeps V and is transitive on the distinct rows. Points with one row may be swapped.
            "C2": True,
            # Ω spans L, and the mean is that over X.
            "c1": lambda: self.lattice.least_multiple(self.section("c1"), self.mean),
            "c2": self.prove_c2,
            "c3": self.prove_c3,
            "c4": self.prove_c4,
            "height": lambda: self.decoders.columns.height,
        }

    def require_closure(self) -> None:
        """The rule "closure": Ω spans L, and the images of its relations span all relations.

        The rows S that U uses span the lattice of Ω. We test that each generator takes S into Ω.
        Then G keeps that lattice, which holds row 0 and so every row. In the same way, modulo the
        images of the relations, G keeps the span of the point masses on S, which so holds them all.
        """
        self.rules.add("closure")
        known = set(map(key_of, self.A))
        require(len(known) == self.size, "two words give the same row")
        used = {x for combination in self.lattice.U for x in combination}
        charge(3 * self.images.row_cost * len(used) * len(self.generators))
        images = (moved(self.A[x], image) for x in used for image in self.generators)
        closed = known.issuperset(map(key_of, images))
        require(closed, "a generator takes a row that U uses out of Ω")

    def mean(self) -> tuple[Vector, int]:
        """The mean of a column over X is the mean of row 0 over that column's orbit."""
        count = lcm(*set(map(len, self.orbits.values())))
        charge(stored=self.width * limbs(count * norm_1(self.row)))
        numerators: Vector = {}
        for part in self.orbits.values():
            numerators.update(dict.fromkeys(part, sum(part.values()) * count // len(part)))
        return numerators, count

    def prove_c2(self) -> Interval:
        """The columns span V, and so do their reductions to a smaller height.

        With the section c2, a reduction may use the constants, if V holds them, and the section
        may name the only columns that count.
        """
        columns: Iterable[int] = range(self.width)
        balanced = False
        if "c2" in self.evidence:
            balanced = self.lattice.spans_constants()
            if self.section("c2").value != {}:
                columns = self.spanning_columns(self.section("c2"), balanced)
        heights: dict[int, int] = {}
        for part in self.orbits.values():
            heights.update(dict.fromkeys(part, reduced_height(set(part.values()), balanced)))
        return 1, max([1, *(heights.get(j, 0) for j in columns)])

    def spanning_columns(self, node: Node, balanced: bool) -> list[int]:
        """With the constant 1 if V holds it, these are dim V functions that are independent on Ω,
        and so on X."""
        fields = node.fields(["columns", "modulus"])
        columns = fields["columns"].indices(self.width)
        functions = [self.lattice.columns[j] for j in columns]
        if balanced:
            functions.append(dict.fromkeys(range(self.size), 1))
        require_basis(functions, self.rank, fields["modulus"], "V")
        return columns

    def prove_c3(self) -> Interval:
        """By closure, V⊥ is spanned by the images of the relations on Ω, and by the differences
        of points with equal rows, which have norm 2. Decoders give a second upper end.

        Unless the rows are 0, no vector of V⊥ has norm 1. If V holds the constants, those of norm 2
        are such differences, and do not span a relation among distinct rows.
        """
        fields = self.c3_fields()
        uppers = []
        if "basis" in fields:
            uppers.append(self.lattice.relations_norm(fields, "the relations on Ω"))
        if "decoders" in self.evidence:
            uppers.append(self.decoders.perp_norm)
        dimension = self.size - self.rank
        if not dimension or not self.row:  # Ω holds every distinct row
            return (2, 2) if self.points > self.size else (dimension, dimension)
        balanced = self.lattice.spans_constants()
        lower = 4 if balanced else 2
        if "seed" in fields:
            lower = max(lower, self.seed_bound(fields["seed"], balanced))
        return even_if(balanced, lower), min(uppers)

    def c3_fields(self) -> Fields:
        """Where there are decoders, the relations may be left out, or the whole section."""
        relations = ["basis", "modulus", "order"]
        if "decoders" in self.evidence:
            if "c3" not in self.evidence:
                return {}
            fields = self.section("c3").fields([], [*relations, "seed"])
            if fields.keys().isdisjoint(relations):
                return fields
        return self.section("c3").fields(relations, ["seed"])

    def seed_bound(self, node: Node, balanced: bool) -> int:
        """The dual bound 1/‖f − h‖∞, where f is 1 at a row that has ``value`` on all of a set σ.

        f is outside V, as it is so on Ω. Let the rows of N be the images τ of σ, and let W_k be
        diagonal and constant on orbits. Then T = Σ (NᵀN)^k·W_k commutes with G. The function
        h(a) = (constant + Σ_{j in σ} (T·a)_j)/denominator lies in V. At the row g·a₀, both f and h
        are what they would be at a₀ for τ = g⁻¹σ. So the largest error over τ is that over X.
        """
        fields = node.fields(["labels", "value", "weights", "constant", "denominator"])
        sigma = sorted(set(fields["labels"].indices(self.width)))
        value = fields["value"].number()
        constant = fields["constant"].number()
        denominator = fields["denominator"].number(1)
        require(balanced or not constant, "the seed has a constant, and V has none")

        def f(row: Vector, columns: Iterable[int]) -> bool:
            return all(row.get(j, 0) == value for j in columns)

        charge(len(sigma) * self.size)
        self.lattice.require_outside({x: 1 for x, row in enumerate(self.A) if f(row, sigma)})
        N = [dict.fromkeys(tau, 1) for tau in orbit_of(sigma, self.generators)]
        h = self.seed_sums(N, fields["weights"].matrix(self.width))
        charge(len(N) * limbs(constant, denominator, value))
        targets = (denominator * f(self.row, tau) - constant for tau in N)
        error = max(abs(target - h.get(i, 0)) for i, target in enumerate(targets))
        return ceil(Fraction(denominator, error))

    def seed_sums(self, N: Matrix, weights: Matrix) -> Vector:
        """N·T·a₀, by Horner's rule in NᵀN. W_k has the entry of weights[k] at an orbit's start."""
        parts = [self.orbits.get(j, {}) for j in range(self.width)]
        NT = transpose(N, self.width)
        sums: Vector = {}
        for weight in reversed(weights):
            scaled_row = combine(weight, parts)  # W_k·a₀
            total = combine({**sums, len(N): 1}, [*N, scaled_row])  # Nᵀ·sums + W_k·a₀
            sums = combine(total, NT)
        return sums

    @cached_property
    def decoders(self) -> Decoders:
        self.rules.add("decoders")
        if isinstance(self.family, Product):
            self.rules.add("product basis")
        return Decoders(self.family, self.section("decoders"), self.rank)

    def prove_c4(self) -> Interval:
        """If Φ = A, the last invariant factor divides every m, and m ≤ ‖γ‖₁ times the height."""
        upper = self.decoders.norm
        if "basis" in self.section("decoders").value:
            self.qualifiers["c4"] = FOR_THE_BASIS
            return 1, upper
        if isinstance(self.family, Product):
            return 1, upper
        return ceil(Fraction(self.lattice.factors[-1], self.decoders.columns.height)), upper


class ByDecoders(Prover):
    """Evidence by decoders alone. Here Φ is A, or F′ for a product, so its columns span V."""

    sections = ("decoders", "chain")

    def start(self) -> None:
        self.rules.add("decoders")
        if isinstance(self.family, Product):
            self.rules |= {"product basis", "counting", "shifts"}
        self.decoders = Decoders(self.family, self.section("decoders"))
        self.rank, self.points = self.decoders.columns.width, self.decoders.columns.points

    def proofs(self) -> dict[str, Any]:
        columns = self.decoders.columns
        return {
            # A product's F′ holds the constant 1. Otherwise the sum of a class of columns is
            # constant, and is not 0 unless their mean is. If every mean is 0, so is any constant.
            "C1": any(columns.means.values()),
            "C2": True,  # the family's group keeps V, and is transitive on X
            "c1": self.prove_c1,
            "c2": (1, columns.height),  # the columns are a basis of V
            "c3": (0, 0 if self.points == self.rank else self.decoders.perp_norm),
            "c4": (1, self.decoders.norm),
            "height": columns.height,
        }

    def prove_c1(self) -> Interval:
        """The rows are integral, so c1·μ is. They span m times each unit vector, and also their
        own sum |X|·μ. So c1 divides the upper end."""
        multiple = self.least_integral(self.decoders.m)
        return self.least_integral(1), gcd(multiple, self.points)  # gcd(c, 0) = c

    def least_integral(self, divisor: int) -> int:
        """The least c that makes c·μ/divisor an integer vector."""
        c = 1
        for mean in self.decoders.columns.means.values():
            charge(20 * limbs(c, divisor, mean.numerator, mean.denominator) ** 2)
            c = lcm(c, (mean / divisor).denominator)
        return c


class ByRules(Prover):
    """Evidence about a product, by the general theorems in RULES. It never lists X.

    Position j stands for the j-th assignment b of F′, or for the point x^b, which is b padded
    with 0. M is the square matrix of the values of F′ at those points.
    """

    family: Product
    sections = ("decoders", "c1", "c3", "c4")

    def start(self) -> None:
        """The rule "product basis": F′ and F have the same integer span.

        We test Γ·M = I. So F′ is a basis of V, and its rows span ℤ^F′.
        """
        self.rules.add("product basis")
        faces = self.family.faces()
        self.nonfaces = self.family.minimal_nonfaces(faces)
        self.F = self.family.assignments(faces, 1)
        self.rank, self.points = len(self.F), self.family.size
        entries = sum(2 ** len(face) for face, _ in self.F)
        charge(10 * entries, stored=entries)
        self.M = incidence(self.F, map(self.restrictions, self.F), self.rank).rows
        self.decoders = self.section("decoders").matrix(self.rank, self.rank)
        paired = times(self.decoders, self.M) == diagonal([1] * self.rank)
        require(paired, "a decoder has a wrong pairing")

    def proofs(self) -> dict[str, Any]:
        return {
            "smith": [1] * self.rank,  # A = A′·P, where P has an integer right inverse
            "lattice_equality": True,
            "C1": True,  # the empty assignment gives the constant 1
            "C2": self.prove_C2,
            "c1": self.prove_c1,
            "c2": (1, 1),  # F′ is a basis of zeros and ones
            "c3": self.prove_c3,
            "c4": self.prove_c4,
            "height": 1,
        }

    def restrictions(self, b: Assignment) -> Iterator[Assignment]:
        """The row of x^b is 1 at the restrictions of b, since F′ avoids the symbol 0."""
        face, symbols = b
        for size in range(len(face) + 1):
            yield from zip(combinations(face, size), combinations(symbols, size))

    def prove_C2(self) -> bool:
        """The rule "shifts": a shift permutes F, and one takes any point to any other."""
        self.rules.add("shifts")
        return True

    def prove_c1(self) -> Interval:
        """The rule "counting" gives the mean. The rest is as in `Lattice.least_multiple`."""
        self.rules.add("counting")
        fields = self.section("c1").fields(["multiple", "combination", "functional"])
        upper = fields["multiple"].number(1)
        shares = [self.family.share(face) for face, _ in self.F]  # 1/mean
        charge(stored=self.rank * limbs(upper))
        everywhere = dict.fromkeys(range(self.rank), upper)
        target = divide(everywhere, shares, "c1·mean is not integral")
        combination = fields["combination"].vector(self.rank)
        functional = fields["functional"].vector(self.rank)
        require(combine(combination, self.M) == target, "the combination is not c1·mean")
        common = lcm(*set(shares))
        charge(len(functional) * (limbs(common) - 1))
        total = sum(value * (common // shares[b]) for b, value in functional.items())
        return Fraction(total, common).denominator, upper

    def prove_c3(self) -> Interval:
        """The rule "cubes" gives a basis of V⊥ with the norms 2^|N|, for minimal non-faces N.

        Every basis has a vector whose marginal on N is not 0, and the rule "marginal" bounds it.
        """
        if self.rank == self.points:
            return 0, 0
        self.rules |= {"cubes", "marginal"}
        nonface = self.family.read_face(self.section("c3").fields(["nonface"])["nonface"])
        reason = "the set for the lower end of c3 is not a minimal non-face"
        require(nonface in self.nonfaces, reason)
        return 2 ** len(nonface), 2 ** max(map(len, self.nonfaces))

    def prove_c4(self) -> Interval:
        """The rule "marginal" applies to any decoder of an assignment, on that one's face."""
        self.rules.add("marginal")
        face = self.family.read_face(self.section("c4").fields(["face"])["face"])
        require(self.family.is_face(face), "the set for the lower end of c4 is not a face")
        return 2 ** len(face), max(map(norm_1, self.decoders))


class SizeBound(Prover):
    """A dual solution y of the linear program for the number N of rows of an ordered array.

    The rule "Delsarte": if P = 1 + Σ y_g·K_g is at most 0 at every shape of weight over t, then
    N ≥ q^(nr)/P(0). Each block is first cut to its first t columns.
    """

    family: Array
    sections = ("multipliers", "denominator")

    def start(self) -> None:
        self.rules.add("Delsarte")
        q, n, t = self.family.levels[0], self.family.n, self.family.t
        r = min(self.family.r, t)
        y = {}
        for shape, number in self.section("multipliers").pairs():
            g = tuple(shape.indices(n + 1, r))
            multiplier = number.number(1)
            if sum(g) <= n:  # a shape of more blocks has K_g = 0
                y[g] = multiplier
        denominator = self.section("denominator").number(1)
        charge(n * r * min(n, r))
        charge(comb(n + r, r) ** 2 * n * r * limbs(q ** (n * r), *y.values()))
        for weights in multisets(range(r + 1), n):
            K = krawtchouk(q, r, weights)
            total = denominator + sum(value * K.get(g, 0) for g, value in y.items())
            if sum(weights) > t:
                require(total <= 0, "the multipliers break an inequality of the dual")
            elif not any(weights):
                self.bound = Fraction(q ** (n * r) * denominator, total)
        self.step = q**t  # divides N

    def proofs(self) -> dict[str, Any]:
        return {"lp": self.bound, "lower": self.rounded(self.bound)}

    def rounded(self, rows: Fraction) -> int:
        return int(ceil(rows / self.step) * self.step)


def krawtchouk(q: int, r: int, weights: Sequence[int]) -> dict[tuple[int, ...], int]:
    """Each K_g, at a word whose blocks have these weights: the coefficient of z^g in the
    product, over the weights w, of 1 + Σ_{i < r − w} (q − 1)·q^i·z_i − q^(r−w)·z_(r−w).
    """
    K = {(0,) * r: 1}
    for w in weights:
        terms = [(q - 1) * q**i for i in range(r - w)]
        if w:
            terms.append(-(q ** (r - w)))
        for g, value in list(K.items()):
            for i, term in enumerate(terms):
                raised = (*g[:i], g[i] + 1, *g[i + 1 :])
                K[raised] = K.get(raised, 0) + value * term
    return K


KINDS: dict[str, type[Prover]] = {
    "explicit": Explicit,
    "orbit": Orbit,
    "decoders": ByDecoders,
    "rules": ByRules,
    "lp": SizeBound,
}
# Each family's class, kinds of evidence, further required keys, and optional keys.
FAMILIES: dict[str, tuple[type[Family], list[str], list[str], list[str]]] = {
    "ooa": (Array, ["explicit", "orbit", "decoders", "rules", "lp"], [], []),
    "oa": (Array, ["explicit", "orbit", "decoders", "rules"], [], []),
    "product": (Product, ["explicit", "orbit", "decoders", "rules"], [], []),
    "design": (Design, ["explicit", "orbit", "decoders"], [], []),
    "permutations": (Permutations, ["explicit", "orbit"], [], []),
    "subspaces": (Subspaces, ["explicit", "orbit", "decoders"], [], []),
    "matrix": (GivenMatrix, ["explicit"], ["matrix"], ["label", "labels", "basis"]),
    "orbit": (GivenOrbit, ["orbit", "decoders"], ["row", "generators"], ["label", "labels"]),
}
FIRST_VERSION = {"orbit": 2, "label": 2, "basis": 2, "labels": 3, "decoders": 3}  # or else 1


def make_prover(instance: Node, evidence: Node, version: int) -> Prover:
    """Read the instance, and check the evidence that every claim rests on."""

    def in_version(names: Iterable[str]) -> list[str]:
        return [name for name in names if FIRST_VERSION.get(name, 1) <= version]

    name = instance.member("family").word(*in_version(FAMILIES))
    family_class, kinds, required, optional = FAMILIES[name]
    fields = instance.fields(["family", "parameters", *required], in_version(optional))
    family = family_class(name, fields)
    kind = evidence.member("kind").word(*in_version(kinds))
    reason = "basis must be a key of both the instance and the evidence, or of neither"
    require(("basis" in evidence.value) == ("basis" in fields), reason, MALFORMED)
    return KINDS[kind](family, evidence, version)


def identify(prover: Prover) -> str:
    """The instance in words. For one that the file holds, also set the digest and the label."""
    name, fields = prover.family.name, prover.family.fields
    parameters = fields["parameters"].value
    if name == "matrix":
        prover.digest = digest(fields["matrix"].value, parameters["columns"])
    if name == "orbit":
        images = [enumerate(j + 1 for j in generator) for generator in fields["generators"].value]
        heading = "orbit\n" if prover.version >= 3 else ""  # which no matrix's text begins with
        prover.digest = digest([fields["row"].value, *images], parameters["columns"], heading)
    if "label" in fields:
        prover.label = label_text(fields["label"])
    if "labels" in fields:
        require_labels(fields["labels"], parameters)
    values = ", ".join(f"{key}={value}" for key, value in parameters.items())
    return f"{name}({values})"


def require_labels(labels: Node, parameters: dict[str, int]) -> None:
    """A different string for each column, or for each row. Nothing is proved of them."""
    counts = {"functions": parameters["columns"]}
    if "rows" in parameters:
        counts["points"] = parameters["rows"]
    fields = labels.fields([], list(counts))
    labels.expect(fields, "an object with at least one key")
    for key, node in fields.items():
        names = {name.word() for name in node.items(counts[key])}
        node.expect(len(names) == counts[key], "a list of different strings")


def digest(rows: list[Any], width: int, heading: str = "") -> str:
    """The SHA-256 of "rows columns", then "row column value" for each non-zero entry, from 1."""
    lines = [heading, f"{len(rows)} {width}\n"]
    lines += [f"{i} {j + 1} {value}\n" for i, row in enumerate(rows, 1) for j, value in row]
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def label_text(label: Node) -> str:
    """In quotes, escaped and cut short, with no run of spaces to wrap into a line of ours."""
    fields = label.fields(["name", "parameters"])
    pairs = fields["parameters"].pairs()
    parameters = ", ".join(f"{name.word()}={value.word()}" for name, value in pairs)
    text = " ".join(f"{fields['name'].word()}({parameters})".split())
    return repr(text[:200]) + ("..." if len(text) > 200 else "")


# ---- 6. Claims ----
# Each function compares a claim with what the evidence proves, and returns it in words.

CONSTANT_OF = {"C3": "c1", "C4": "c2", "C5": "c3"}  # these conditions say that a constant exists


def check_claims(claims: Node, prover: Prover) -> list[str]:
    """The statements, each proved by the evidence."""
    known = [*COUNTS, "smith", "hermite", "lattice_equality", "conditions", *CONSTANTS]
    if isinstance(prover, SizeBound):
        known = ["lp", "lower"]
    if isinstance(prover.family, GivenOrbit) and prover.version >= 3:
        known.append("size_X_at_least")
    claims.expect(type(claims.value) is dict and claims.value, "an object with at least one claim")
    for key in claims.value:
        require(key in known, f"the claim {key[:40]!a} is unknown for this kind of evidence")
    fields = claims.fields([], known)
    if isinstance(prover, SizeBound):
        return check_row_bounds(fields, prover)

    statements = []
    if "size_X_at_least" in fields:
        statements.append(check_least_size(fields["size_X_at_least"], prover))
    statements += [check_count(key, fields[key], prover) for key in COUNTS if key in fields]
    if "smith" in fields:
        statements.append(check_smith(fields["smith"], prover))
    if "hermite" in fields:
        prover.prove("hermite", fields["hermite"])
        statements.append(f"the {prover.rank} rows in the certificate are the Hermite form")
    if "lattice_equality" in fields:
        statements.append(check_lattice_equality(fields["lattice_equality"], prover))
    conditions = {}
    if "conditions" in fields:
        conditions = fields["conditions"].fields([], CONDITIONS)
        require(conditions, "conditions must name at least one condition", MALFORMED)
    needed = {*fields, *(CONSTANT_OF.get(key) for key in conditions)}
    intervals = {key: prover.prove(key) for key in CONSTANTS if key in needed}
    statements += [check_condition(key, conditions[key], prover) for key in sorted(conditions)]
    for key in CONSTANTS:
        if key in fields:
            qualifier = prover.qualifiers.get(key, "")
            statements.append(check_constant(key, fields[key], intervals[key]) + qualifier)
    prover.sizes = derive_sizes(fields, intervals, prover)
    return statements


def check_least_size(claim: Node, prover: Prover) -> str:
    """The chain counts distinct rows, and needs no other evidence."""
    least = claim.number(1)
    prover.rules.add("chain")
    proved = prover.family.images.chain_bound(prover.section("chain"))
    require(least <= proved, f"the evidence proves only |X| ≥ {show(proved)}")
    return f"|X| ≥ {show(least)}"


def check_count(key: str, claim: Node, prover: Prover) -> str:
    symbol = COUNTS[key]
    require(prover.points or key == "dim_V", f"a row and its generators do not prove {symbol}")
    values = {
        "size_X": prover.points,
        "dim_V": prover.rank,
        "dim_V_perp": prover.points - prover.rank,
    }
    require(claim.number() == values[key], f"{symbol} is {show(values[key])}, not as claimed")
    return f"{symbol} = {show(values[key])}"


def check_smith(claim: Node, prover: Prover) -> str:
    smith = {show(factor): str(count) for factor, count in Counter(prover.prove("smith")).items()}
    claim.expect(type(claim.value) is dict, "an object")
    for count in claim.value.values():
        Node(count, claim.place).number(1)
    require(claim.value == smith, "the Smith form is not as claimed")
    powers = " ".join(f"{factor}^{count}" for factor, count in smith.items())
    return f"the Smith form is {powers or 'zero'}"


def check_lattice_equality(claim: Node, prover: Prover) -> str:
    claim.expect(type(claim.value) is bool, "true or false")
    holds = prover.prove("lattice_equality")
    require(holds == claim.value, "the lattice equality is not as claimed")
    qualifier = prover.qualifiers.get("lattice_equality", "")
    return f"the lattice equality {'holds' if holds else 'fails'}{qualifier}"


def check_condition(key: str, claim: Node, prover: Prover) -> str:
    claimed = claim.word("holds", "fails")
    holds = key in CONSTANT_OF or prover.prove(key)  # the constant has been bounded already
    require(holds == (claimed == "holds"), f"({key}) is not as claimed")
    return f"({key}) {claimed}"


def check_constant(key: str, claim: Node, proved: Interval) -> str:
    """The claimed interval must contain the one that is proved."""
    ends = claim.fields(["lower", "upper"])
    lower = ends["lower"].number(0)
    upper = ends["upper"].number(0)
    low, high = proved
    reason = f"the evidence proves only {show(low)} ≤ {key} ≤ {show(high)}"
    require(lower <= low <= high <= upper, reason)
    if lower == upper:
        return f"{key} = {show(upper)}"
    return f"{show(lower)} ≤ {key} ≤ {show(upper)}"


def check_row_bounds(claims: Fields, prover: SizeBound) -> list[str]:
    """``lp`` is at most the program's bound, and ``lower`` at most that bound rounded up."""
    rows = {}
    for key, claim in claims.items():
        slashes = 1 if key == "lp" else 0
        claim.expect(type(claim.value) is str and claim.value.count("/") <= slashes, "a number")
        parts = [Node(part, claim.place).number(1) for part in claim.value.split("/")]
        rows[key] = Fraction(*parts)
        require(rows[key] <= prover.prove(key), f"{key} is more than is proved")
    if "lp" in rows and rows.get("lower") == prover.rounded(rows["lp"]):
        lp_first = next(iter(rows)) == "lp"
        order = "the second bound is the first" if lp_first else "the first is the second"
        prover.note = f"{order}, rounded up to a multiple of q^t = {show(prover.step)}"
    return [f"every such array has at least {claim.value} rows" for claim in claims.values()]


# ---- 7. Existence ----
# We seek a set or multiset of N points on which every function of V has the same average as on X.


class Sizes(NamedTuple):
    multiple_of: int
    distinct_from: int
    repeats_from: int
    covers_distinct: bool | None  # None if the claims do not say
    most_parts: int | None


def derive_sizes(claims: Fields, intervals: dict[str, Interval], prover: Prover) -> Sizes | None:
    """What follows from claims that have all passed. ``intervals`` is what the evidence gave."""
    if not claims.keys() >= {"conditions", "dim_V", "c1", "c2", "c3"}:
        return None
    if any(claims["conditions"].value.get(key) != "holds" for key in ("C1", "C2")):
        return None
    if intervals["c3"][1] == 0:  # V⊥ = 0, so the only such set is X
        return None
    upper = {key: int(Decimal(claims[key].value["upper"])) for key in CONSTANTS if key in claims}
    step = intervals["c1"][1]  # a multiple of c1, which a claimed upper end need not be
    d = prover.rank
    c3 = max(2, upper["c3"])
    s = frame_size(d, upper["c2"])

    repeats = Fraction(c3 * d * s**2, 2)  # theoremA
    if "c4" in upper:  # theoremA'. The claimed c2 will not do, as it may be that of another basis.
        repeats = min(repeats, Fraction(prover.prove("height") * upper["c4"] * d**3))
    repeats_from = ceil(repeats / step) * step
    distinct_from = ceil(Fraction(c3 * s**4, step)) * step  # theoremB

    size = 0  # a proven lower bound on |X|
    covers = None
    if "size_X" in claims:
        size = prover.points
        covers = 2 * distinct_from <= size
    elif "size_X_at_least" in claims:  # a bound that is too small does not show that X is
        size = claims["size_X_at_least"].number()
        covers = True if 2 * distinct_from <= size else None
    parts = most_parts(d, c3, s, size) if covers else None  # theoremC
    return Sizes(step, distinct_from, repeats_from, covers, parts)


def frame_size(d: int, c2: int) -> int:
    """s = d·ℓ, for the least ℓ with 2^ℓ > d·ℓ·c2 + 1."""
    ell = c2.bit_length()
    while 2**ell <= d * ell * c2 + 1:
        ell += 1
    return d * ell


def most_parts(d: int, c3: int, s: int, size: int) -> int:
    """The most equal parts of X that meet the threshold of theoremC, given that 2 do."""

    def points_needed(parts: int) -> int:
        return parts * (parts - 1) * (c3 * s + 2 * d * (parts - 2)) * s**3

    # Start above the answer. By convexity, a step with the slope on the right cannot pass it.
    square_root = isqrt(size // (c3 * s**4))
    above_cube_root = 2 << (size // (d * s**3)).bit_length() // 3
    parts = 2 + min(square_root, above_cube_root)
    while (needed := points_needed(parts)) > size:
        parts -= max(1, (needed - size) // (points_needed(parts + 1) - needed))
    return parts


def conclusions(sizes: Sizes | None) -> list[str]:
    """The sizes in sentences, with exact numbers."""
    if sizes is None:
        return []
    step = show(sizes.multiple_of)
    start = show(sizes.distinct_from)
    exists = f"with the averages of X exists for every multiple N of {step}"
    span = f"{start} to |X| − {start}"
    repeats = f"a multiset of N points {exists} from {show(sizes.repeats_from)} on"
    lines = [f"{repeats} (Theorems A and A′)"]
    if sizes.covers_distinct is False:
        empty = f"X is too small for distinct points: the range from {span} is empty"
        return [*lines, f"{empty} (Theorem B)"]
    doubt = "" if sizes.covers_distinct else "; |X| is not proved, so this range may be empty"
    lines.append(f"a set of N distinct points {exists} from {span}{doubt} (Theorem B)")
    if sizes.most_parts:
        lines.append(
            f"X splits into l such sets of equal size for every l up to {show(sizes.most_parts)} "
            f"for which {step}·l divides |X| (Theorem C)"
        )
    return lines


# ---- 8. Running ----


def check(data: bytes) -> tuple[str, list[str], Prover]:
    """The instance, the statements proved of it, and the prover with its rules; or a `Failure`."""
    METER.steps = 0
    try:
        root = parse(data)
        root.expect(type(root.value) is dict and root.value.get("format") == FORMAT, f"a {FORMAT}")
        version = Node(root.value.get("version"), "certificate.version").index(1)
        too_new = f"its format version {version} is newer than this checker's {VERSION}"
        require(version <= VERSION, too_new, MALFORMED)
        fields = root.fields(["format", "version", "instance", "claims", "evidence"])
        prover = make_prover(fields["instance"], fields["evidence"], version)
        return identify(prover), check_claims(fields["claims"], prover), prover
    except (MemoryError, RecursionError):
        pass  # leave the handler first, so that the memory is free again
    raise Failure(PAST_LIMIT, "checking it runs out of memory")


def quoted(name: str) -> str:
    """A file's name, quoted and escaped if it could pass for our words or steer a terminal."""
    return name if name.isprintable() and not re.search("^ |  |: ", name) else repr(name)


def say(text: str, stream: TextIO | None) -> None:
    """Write a line. If the reader has left, go on in silence: the status is still the verdict."""
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, stream.fileno())  # or Python would try again as it exits
        if not isinstance(error, BrokenPipeError):
            raise


def judge(path: str) -> int:
    """Print the verdict on one file, and return its status."""
    try:
        instance, statements, prover = check(read(path))
    except Failure as failure:
        say(f"{quoted(path)}: {VERDICTS[failure.status]}: {failure}", sys.stdout)
        return failure.status
    rows = [("label, not verified", prover.label), ("sha256", prover.digest)]
    rows += [("proved", statement) for statement in statements]
    rows += [("by rule", f"{rule}: {RULES[rule]}") for rule in sorted(prover.rules)]
    rows.append(("note", prover.note))
    rows += [("hence", conclusion) for conclusion in conclusions(prover.sizes)]
    lines = "".join(f"\n  {label}: {text}" for label, text in rows if text)
    say(f"{quoted(path)}: verified, for {instance}{lines}", sys.stdout)
    return 0


def matching_files(pattern: str) -> list[str]:
    return sorted(glob(pattern.replace("[", "[[]"))) or [pattern]


def run(paths: Sequence[str]) -> int:
    """The exit status. No crash gets Python's status 1, which here means a rejected claim."""
    try:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="backslashreplace")
        if not paths or paths[0] in ("-h", "--help"):
            say(__doc__ or "", sys.stdout)
            return 0 if paths else 2
        if sys.platform == "win32":  # its shells leave * and ? to the program
            paths = [name for path in paths for name in matching_files(path)]
        return min(filter(None, map(judge, paths)), default=0)  # a false file matters most
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        status, message = 2, f"cannot write the output: {error.strerror or error}"
    except MemoryError:
        status, message = 3, "out of memory"
    except Exception as error:
        status, message = 70, f"a fault in the checker, and no verdict; please report it: {error!a}"
    with suppress(OSError):
        say(f"checker.py: {message}", sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
