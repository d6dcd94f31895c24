"""The rules for decoration, on the tables that come through the front door."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from klp_exact import InputError
from klp_exact.formats import read_arrays, read_matrix
from klp_exact.formats.tables import read_tables
from klp_exact.formats.text.decoding import Loaded, Text

M = [[5, 0, -1], [2, 7, 0]]
TIBBLE = (
    "# A tibble: 2 × 3\n      a     b     c\n  <int> <int> <int>\n1     5     0    -1\n2     2     7     0\n"
)


def matrix(content):
    return read_matrix(Loaded("a.txt", content.encode())).entries.tolist()


@pytest.mark.parametrize(
    "content",
    [
        TIBBLE,
        "       a     b     c\n   <num> <num> <num>\n1:     5     0    -1\n2:     2     7     0",
        "      a  b  c\nname         \n7     5  0 -1\n3     2  7  0",
        "  1 2  3\n1 5 0 -1\n2 2 7  0",
        "   a  b  \\\n0  5  0   \n1  2  7   \n\n   c  \n0 -1  \n1  0  \n\n[2 rows x 3 columns]",
        "#>      [,1] [,2] [,3]\n#> [1,]    5    0   -1\n#> [2,]    2    7    0",
        "# type: int8 matrix\n# ndims: 2\n 2 3\n 5\n 2\n 0\n 7\n -1\n 0",
        " Columns 1 and 2:\n\n 5 0\n 2 7\n\n Column 3:\n\n -1\n 0",
        "sage: A = matrix([[5, 0, -1],\n....: [2, 7, 0]])",
        ">>> f([1,\n... 2])\n[[5, 0, -1], [2, 7, 0]]\n>>>",
        "Free module of degree 3 and rank 2 over Integer Ring\nUser basis matrix:\n[ 5  0 -1]\n[ 2  7  0]",
        "⎛ 5  . -1⎞\n⎝ 2  7  .⎠",
        "┌          ┐\n│ 5  0  - 1 │\n│          │\n│ 2  7   0  │\n└          ┘",
        "     [,1] [,2] [,3]\n[1,]    5    .   -1\n[2,]    2    7    .",
        "<table><tr><th><th>a<th>b<th>c<tr><th>i<th><th><th>"
        "<tr><th>0<td>5<td>0<td>-1<tr><th>1<td>2<td>7<td>0</table>",
        "0 : [ 5 0 -1 ]\n1 : [ 2 7 0 ]",
        "1: (5, 0, -1)\n2: (2, 7, 0)",
        "[Vecsmall([5, 0, -1]), Vecsmall([2, 7, 0])]",
        "<table><tr><td>5<td>0<td>-1<tr><td>2<td>7<td>0</table>",
    ],
)
def test_prints_of_one_matrix(content):
    assert matrix(content) == M


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TIBBLE.replace("2 × 3", "9 × 3"), "declares 9 × 3"),
        (TIBBLE + "# ℹ 7 more rows", "shortened"),
        ("    a b\n 1: 0 0\n 2: 0 1\n---\n 8: 1 0\n 9: 1 1", "data.table left out"),
        ("   a  b\n0  0  0\n1  0  1\n\n[4 rows x 2 columns]", "declares 4 × 2"),
        ("# rows: 3\n# columns: 2\n 0 1\n 1 0", "declares 3 × 2"),
        ("# ndims: 2\n 2 2\n 1\n 0\n 1", "declares 2 × 2"),
        ("# ndims: 3\n 1 1 2\n 1\n 0", "two dimensions"),
        (" Columns 1 through 3:\n\n 5 0\n 2 7", "columns so far"),
        ("  a b\n1 0 0\n2 0 1\n  c d\n1 0 0", "continue a table"),
        ("<table><tr><td>0<td>1</tr> ... <tr><td>1<td>0</table>", "inside a cell"),
        ("0 1\n⋮\n1 0", "shortened"),
    ],
)
def test_a_print_that_is_not_whole(content, cause):
    with pytest.raises(InputError, match=cause):
        read_tables(Text("a.txt", content))


def test_a_dot_is_zero_only_as_gap_prints_it():
    dots = " . .\n . 1\n 1 .\n 1 1"
    assert read_arrays(Loaded("a.txt", dots.encode())).arrays[0].symbols == (("0", "1"),) * 2
    assert read_tables(Text("a.txt", dots.replace("1 1", "1 0")))[0].rows[0].cells == [".", "."]
    with pytest.raises(InputError, match="finite field"):
        matrix(dots)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.integers(-99, 99), min_size=5, max_size=5), min_size=2, max_size=12),
    st.integers(2, 5),
)
def test_a_frame_wrapped_at_any_width(rows, room):
    lines = []
    for start in range(0, 5, room):
        lines.append("  " + "".join(f"  V{column}" for column in range(5)[start : start + room]))
        lines += [
            f"{n:<2}" + "".join(f"{x:4}" for x in row[start : start + room]) for n, row in enumerate(rows, 1)
        ]
    assert matrix("\n".join(lines)) == rows


def test_a_line_of_blanks_heads_no_frame():
    assert matrix("a,b,c\n5,0,-1\n   \n2,7,0") == M
