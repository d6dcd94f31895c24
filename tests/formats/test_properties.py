"""Two promises that hold for all five readers, and a slice of fuzzing.

A table is read the same in every spelling, whatever it is read as. And nothing that is put into a good file
changes the answer in silence.
"""

import io
import json
import random
import re

import numpy as np
import pytest

from klp_exact import KLPError, formats
from klp_exact.formats.permutations.reading import read_permutations


def joined(rows, inner="{}", between=", ", outer="{}", comma=", "):
    return outer.format(between.join(inner.format(comma.join(map(str, row))) for row in rows))


def by_columns(rows):
    return ", ".join(str(entry) for column in zip(*rows, strict=True) for entry in column)


def headed(rows):
    return [[f"x{j + 1}" for j in range(len(rows[0]))], *rows]


def r_print(rows):
    top = ["    ", *(f"[,{j + 1}]" for j in range(len(rows[0])))]
    body = [[f"[{i + 1},]", *(f"{entry:>4}" for entry in row)] for i, row in enumerate(rows)]
    return joined([top, *body], between="\n", comma=" ")


def markdown(rows):
    top, *body = headed(rows)
    return joined([top, ["---"] * len(top), *body], "| {} |", "\n", comma=" | ")


def ruled(rows):
    rule = "+------" * len(rows[0]) + "+\n"
    return joined(headed(rows), "| {} |\n", rule, rule + "{}" + rule, " | ")


def named_rows(rows):
    """As R's write.table gives them, with no corner above the names of the rows."""
    top, *body = headed(rows)
    return joined([top, *([f"r{i + 1}", *row] for i, row in enumerate(body))], between="\n", comma=" ")


def npy(rows):
    stream = io.BytesIO()
    np.save(stream, np.array(rows))
    return stream.getvalue()


SPELLINGS = {
    "blanks": lambda rows: joined(rows, between="\n", comma=" "),
    "tabs": lambda rows: joined(rows, between="\n", comma="\t"),
    "csv": lambda rows: joined(headed(rows), between="\n", comma=","),
    "spreadsheet": lambda rows: joined(headed(rows), between="\r\n", outer="\ufeff{}\r\n", comma=";"),
    "blank-line": lambda rows: joined(headed(rows), between="\n", comma=",").replace("\n", "\n  \n", 2),
    "json": json.dumps,
    "tuples": lambda rows: joined(rows, "({})", outer="[{}]"),
    "numpy": lambda rows: str(np.array(rows)),
    "numpy-call": lambda rows: repr(np.array(rows)),
    "list-of-arrays": lambda rows: joined(rows, "array([{}])", outer="[{}]"),
    "gap": lambda rows: joined(rows, "[ {} ]", ",\n  ", "# a table\nA := [ {} ];\n"),
    "pari": lambda rows: joined(rows, between="; ", outer="[{}]"),
    "matlab": lambda rows: joined(rows, between="; ", outer="A = [{}];", comma=" "),
    "mathematica": lambda rows: joined(rows, "{{{}}}", outer="{{{}}}"),
    "sage": lambda rows: joined(rows, "[{}]", "\n", comma=" "),
    "sage-call": lambda rows: f"matrix(QQ, {len(rows)}, {len(rows[0])}, [{joined(rows)}])",
    "sympy": lambda rows: f"Matrix({rows})",
    "maxima": lambda rows: joined(rows, "[{}]", outer="matrix({})"),
    "r-call": lambda rows: f"A <- matrix(c({by_columns(rows)}), nrow = {len(rows)})",
    "r-rbind": lambda rows: joined(rows, "c({})", outer="rbind({})"),
    "r-print": r_print,
    "julia": lambda rows: (
        f"{len(rows)}×{len(rows[0])} Matrix{{Real}}:\n" + joined(rows, " {}", "\n", comma="  ")
    ),
    "macaulay2": lambda rows: joined(rows, "| {} |", "\n     ", "o1 = {}", " "),
    "latex": lambda rows: joined(rows, "{}", " \\\\\n", "\\begin{{pmatrix}}\n{}\n\\end{{pmatrix}}", " & "),
    "markdown": markdown,
    "ruled": ruled,
    "named-rows": named_rows,
    "html": lambda rows: joined(rows, "<tr><td>{}</td></tr>", "\n", "<table>\n{}\n</table>", "</td><td>"),
    "npy": npy,
}


def entries(read):
    return [[int(entry) for entry in row] for row in read.entries.tolist()]


def symbols(read):
    return [
        [[str(names[code]) for names, code in zip(array.symbols, row, strict=True)] for row in array.codes]
        for array in read.arrays
    ]


def blocks(read):
    return [[sorted(str(each.points[i]) for i in block) for block in each.blocks] for each in read.designs]


def points(read):
    return read.matrices.tolist() if read.points is None else read.points.astype(float).tolist()


# For each reader: the function, its answer as plain lists, and the right answer for a table.
READERS = {
    "matrix": (formats.read_matrix, entries, lambda rows: rows),
    "array": (formats.read_arrays, symbols, lambda rows: [[list(map(str, row)) for row in rows]]),
    "design": (formats.read_designs, blocks, lambda rows: [[sorted(map(str, row)) for row in rows]]),
    "permutations": (
        read_permutations,
        lambda read: [each.tolist() for each in read.sets],
        lambda rows: [rows],
    ),
    "net": (formats.read_net, points, lambda rows: rows),
}


def table(kind, rng):
    """A table for a reader, which has no row or column that counts, since that could be a label."""
    width = rng.randint(3, 5)
    while True:
        if kind == "net":
            rows = [list(row) for row in zip(*(rng.sample(range(8), 8) for _ in range(width)), strict=True)]
        elif kind == "matrix":
            rows = [[rng.randint(-40, 40) for _ in range(width)] for _ in range(rng.randint(4, 6))]
        elif kind == "array":
            rows = [[rng.randrange(3) for _ in range(width)] for _ in range(9)]
        else:
            rows = [rng.sample(range(1, width + (4 if kind == "design" else 1)), width) for _ in range(8)]
        if all(line != sorted(line) for line in (rows[0], [row[0] for row in rows])):
            return [[entry / 8 for entry in row] for row in rows] if kind == "net" else rows


@pytest.fixture
def answer(tmp_path):
    """Read text or bytes, and give the answer and the notes."""

    def save_and_read(kind, content):
        path = tmp_path / ("a.txt" if isinstance(content, str) else "a.npy")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        read, plain, _ = READERS[kind]
        result = read(path)
        return plain(result), "\n".join(result.notes)

    return save_and_read


@pytest.mark.parametrize("kind", READERS)
def test_every_reader_takes_every_spelling(kind, answer):
    rng, wrong = random.Random(1), {}
    for _ in range(4):
        rows = table(kind, rng)
        for name, spell in SPELLINGS.items():
            try:
                if (found := answer(kind, spell(rows))[0]) != READERS[kind][2](rows):
                    wrong[name] = f"{spell(rows)!r} gave {found}"
            except KLPError as error:
                wrong[name] = str(error)
    assert not wrong, "\n".join(f"{name}: {what}" for name, what in wrong.items())


WORDS = [" zebra ", "\nzebra\n"]
ARGUMENTS = [", zebra", ", zebra=3", ", Zebra(2, 3)"]
OMISSIONS = [" ... ", ", ...", "\n...\n", "\n⋮\n", " … "]
TOKEN = re.compile(r"</?\w+>|\\\w+(\{\w+\})?|-?[\w.]+|:=|<-|\\\\|-+|\S")


def silent_changes(kind, good, answer, rng, count):
    """The files, made by putting something between two tokens of a good one, that pass in silence."""
    try:
        right, _ = answer(kind, good)
    except KLPError:
        return  # The other property reports it.
    places = [0] + [token.end() for token in TOKEN.finditer(good)]
    for _ in range(count):
        place = rng.choice([0, len(good), rng.choice(places), rng.choice(places), rng.choice(places)])
        foreign = rng.choice(WORDS + ARGUMENTS + OMISSIONS)
        changed = good[:place] + foreign + good[place:]
        try:
            found, notes = answer(kind, changed)
        except KLPError:
            continue
        quoted = foreign.strip(", \n")[:5] in notes
        in_comment = good[:place].rpartition("\n")[2].startswith("#") and "\n" not in foreign
        # The names of columns are free text, like a comment.
        in_header = "x1" in changed.splitlines()[0] and place <= len(good.splitlines()[0])
        if not (quoted or (found == right and (in_comment or in_header))):
            yield f"{'dropped' if found == right else 'another answer'}: {changed!r}"


@pytest.mark.parametrize("kind", READERS)
def test_nothing_foreign_passes_in_silence(kind, answer):
    rng, wrong = random.Random(2), []
    for name, spell in SPELLINGS.items():
        if name != "npy":
            wrong += silent_changes(kind, spell(table(kind, rng)), answer, rng, 15)
    assert not wrong, "\n".join(wrong)


def test_a_stray_word_does_not_make_symbols_of_framed_rows(answer):
    with pytest.raises(KLPError, match="zebra"):
        answer("array", "| 2 1 0 |\n| 1 0 1\nzebra\n |\n| 2 2 0 |\n| 0 2 1 |\n")


def test_a_reader_that_skips_words_is_noticed():
    def careless(kind, content):
        return re.findall(r"\d+", content), ""

    found = {line.partition(":")[0] for line in silent_changes("", "[1, 2]", careless, random.Random(3), 30)}
    assert found == {"dropped", "another answer"}


PIECES = [
    *"[](){}<>|,;:=\"'\\#%&*/-+.!$\n\t 0179e∞⋅²٣\0",
    *(":=", "..", "...", "<-", "(*", "/*", "//", "mod", "(1,2)", "()", "1:9", "1/0", "1e9", "\n  \n"),
    *("matrix(", "c(", "Group(", "BlockDesign(", "rec(", "list(", "nrow=", "dim="),
    "9" * 30,
    "9" * 5000,
]


def mangled(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 2, 10, len(text)])
        text = text[:start] + rng.choice(["", rng.choice(PIECES), text[start:end] * 2]) + text[end:]
    return text


@pytest.mark.parametrize("kind", READERS)
def test_a_mangled_file_is_read_or_refused(kind, tmp_path):
    rng, path, refused = random.Random(4), tmp_path / "a.txt", 0
    spellings = [spell for name, spell in SPELLINGS.items() if name != "npy"] * 8
    for spell in spellings:
        path.write_bytes(mangled(spell(table(kind, rng)), rng).encode())
        try:
            READERS[kind][0](path)
        except KLPError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert 0 < refused < len(spellings)


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize(("opening", "closing"), ["[]", "{}", "()", ("c(", ")"), ('{"rows":', "}")])
def test_deep_nesting_is_refused(kind, opening, closing, answer):
    with pytest.raises(KLPError):
        answer(kind, opening * 3000 + "1, 2" + closing * 3000)
