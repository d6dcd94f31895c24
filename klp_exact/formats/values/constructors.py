"""The calls that are understood, as rows of a table, and the role of each argument."""

import re
from typing import NamedTuple

from klp_exact.formats.values.grammar import PRODUCT, Node, Value, integer, spliced


class Constructor(NamedTuple):
    #: The kind of thing that the call makes. Each kind has one rule in ``calls.py``.
    makes: str
    #: Each way to list its arguments. ``role?`` may be absent, and ``role*`` takes all that are left.
    forms: tuple[str, ...]
    #: The roles that only a keyword gives.
    keywords: str = ""
    by_columns: bool = False


_SIZED = "ring? height? width? entries?"
_NUMBER_TYPES = "int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64"
_TABLE = {
    f"{_NUMBER_TYPES} str_ Integer mpz fmpz": Constructor("same", ("word", "entries")),
    "Int Int8 Int16 Int32 Int64 Int128 UInt8 UInt16 UInt32 UInt64 BigInt Bool Float64 Rational Any "
    "Vector ZZ QQ Set BitSet set frozenset tuple vector Vecsmall PermList MatrixForm TableForm "
    "as.integer factor": Constructor("same", ("entries", "word")),
    "Fraction": Constructor("fraction", ("word*",)),
    "c": Constructor("vector", ("rows*",)),
    "range": Constructor("range", ("first last", "last")),
    "list List": Constructor("list", ("rows*",), "*"),
    "rec": Constructor("record", ("",), "*"),
    "data.frame tibble": Constructor("frame", ("",), "*"),
    "rbind": Constructor("bind", ("rows*",), "*"),
    "cbind": Constructor("bind", ("rows*",), "*", by_columns=True),
    "structure": Constructor("structure", ("entries",), "shape names class levels row.names"),
    "array": Constructor("array", ("entries shape?",), "storage names"),
    "matrix": Constructor("matrix", (_SIZED, "entries height? width? byrow?", "rows*"), "storage names"),
    "Matrix ImmutableMatrix MutableDenseMatrix mutableMatrix fmpz_mat fmpq_mat": Constructor(
        "matrix", (_SIZED,), "storage"
    ),
    "Mat": Constructor("matrix", ("entries", "word")),
    "map": Constructor("matrix", ("height width entries",)),
    "NewMatrix": Constructor("matrix", ("storage ring width entries",)),
    "DomainMatrix": Constructor("matrix", ("entries shape ring",)),
    "reshape": Constructor("matrix", ("entries height width",), by_columns=True),
    "MatrixSpace RMatrixSpace KMatrixSpace MatrixAlgebra MatrixRing matrix_space": Constructor(
        "space", ("ring height width? entries",)
    ),
    "sparse": Constructor("sparse", ("i j entries height width",)),
    "transpose Transpose TransposedMat t": Constructor("transpose", ("entries",)),
    "BlockDesign": Constructor("design", ("points? entries group?",), "storage"),
    "IncidenceStructure LinearSpace NearLinearSpace": Constructor("design", ("points? entries",), "storage"),
    "Design": Constructor("design", ("t points entries", "points? entries")),
    "Group PermutationGroup GroupWithGenerators": Constructor("group", ("degree? rows*",)),
    "PermutationGroupwithgenerators": Constructor("group", ("rows*",)),
    "sub": Constructor("group", ("symmetric rows*",)),
    "Cycles": Constructor("cycles", ("entries",)),
    "Permutation": Constructor("cycles", ("entries", "rows*")),
    "Id": Constructor("cycles", ("ring",)),
}
CONSTRUCTORS = {name: constructor for names, constructor in _TABLE.items() for name in names.split()}

_ROLE_OF_KEYWORD = {
    keyword: role
    for role, keywords in {
        "height": "nrow nrows",
        "width": "ncol ncols",
        "shape": "dim .Dim",
        "entries": "data blocks",
        "ring": "base_ring",
        "levels": ".Label",
        "names": "dimnames .Dimnames out.attrs",
        "storage": "dtype sparse immutable check copy",
    }.items()
    for keyword in keywords.split()
}
# Their square brackets hold arguments, while those of Julia's Int8[1, 2] are the list itself.
_MATHEMATICA = ("Cycles", "MatrixForm", "TableForm", "Transpose")
_MODULE = re.compile(r"^(?:np|numpy|sympy|sp|flint|designs)\.|\{.*")


def constructor_of(call: Node) -> Constructor | None:
    return CONSTRUCTORS.get(_MODULE.sub("", call.name))


def size(value: Value) -> int | None:
    """A count, also as the rank in Macaulay2's ZZ^3."""
    number = integer(re.sub(r"^(?:ZZ|QQ)\^", "", value)) if isinstance(value, str) else None
    return number if number is not None and number >= 0 else None


def _fits(role: str, value: Value) -> bool:
    is_list = isinstance(value, Node) and (not value.name or value.name == "!" or bool(constructor_of(value)))
    if role in ("height", "width", "t", "degree", "first", "last"):
        return size(value) is not None
    if role in ("ring", "storage"):
        return not is_list and (isinstance(value, Node) or value[:1].isalpha())
    if role == "symmetric":
        is_named = isinstance(value, Node) and value.name in ("Sym", "SymmetricGroup") and not value.keywords
        return is_named and len(spliced([value])) == 1
    if role == "points":
        return size(value) is not None or (is_list and isinstance(value, Node) and value.bracket != PRODUCT)
    if role in ("word", "byrow"):
        return isinstance(value, str)
    return role == "rows" or isinstance(value, Node)


def _matched(roles: list[str], values: list[Value], start: int) -> dict[str, Value] | None:
    if not roles:
        return None if values else {}
    role = roles[0].rstrip("?*")
    if roles[0].endswith("*"):
        return {role: Node(start, "[", values)} if all(_fits(role, value) for value in values) else None
    if values and _fits(role, values[0]) and (rest := _matched(roles[1:], values[1:], start)) is not None:
        return {role: values[0], **rest}
    return _matched(roles[1:], values, start) if roles[0].endswith("?") else None


def roles_of(call: Node, constructor: Constructor) -> dict[str, Value]:
    """Every argument under its role. The `ValueError` for one that has none says why."""
    named: dict[str, Value] = {}
    known = re.findall(r"[\w.]+", " ".join((*constructor.forms, constructor.keywords)))
    for keyword, value in call.keywords.items() if constructor.keywords != "*" else ():
        role = _ROLE_OF_KEYWORD.get(keyword, keyword)
        if (
            role not in known
            or role in ("rows", "word", "symmetric")
            or (role in named and role != "storage")
        ):
            raise ValueError(f"has an argument that is not understood: {keyword[:50]!r}")
        named[role] = value
    values = spliced(call.items) if call.bracket == "[" and call.name in _MATHEMATICA else call.items
    for form in constructor.forms:
        roles = [role for role in form.split() if role.rstrip("?") not in named]
        if (found := _matched(roles, values, call.start)) is not None:
            return found | named
    raise ValueError("needs its entries written out, and no argument that is not understood")
