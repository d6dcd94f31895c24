"""Tables as people paste them: numbered rows, sessions, several matrices, LaTeX and JSON."""

import pytest
from click.testing import CliRunner

from klp_exact import InputError, LimitError, linalg
from klp_exact.cli.commands.matrices import hermite_command, kernel_command
from klp_exact.cli.group import run
from klp_exact.formats import read_arrays, read_designs
from klp_exact.formats.text import decoding

M = [[2, 4, 4], [-6, 6, 12]]
TEX = "\\begin{array}{cc}\n1&2\\\\\n1&3\\\\\n2&3\n\\end{array}\n"


@pytest.mark.parametrize(
    "content",
    [
        "1. 2 4 4\n2. -6 6 12",
        "(1) 2 4 4\n(2) -6 6 12",
        "   V1 V2 V3\n1: 2 4 4\n2: -6 6 12",
        "#,a,b,c\n1,2,4,4\n2,-6,6,12",
        "#\ta\tb\tc\n0\t2\t4\t4\n1\t-6\t6\t12",
        ">> A\n\nA =\n\n  2 4 4\n -6 6 12",
        "A = 2×3\n\n  2 4 4\n -6 6 12",
        "A = [\n2 4 4;\n-6 6 12;\n];",
    ],
)
def test_marks_around_a_matrix(read, content):
    assert read(content).entries.tolist() == M


def test_a_command_is_no_part(read):
    session = "sage: A = f(1, 2)\n\n[2 4 4]\n[-6 6 12]\n\nsage: g(3, 4)\n[1 0]\n[0 1]"
    assert (read(session, part=1).entries.tolist(), read(session, part=2).shape) == (M, (2, 2))


def test_a_first_column_that_may_be_data_stays(read):
    assert read("1. 5. 7.\n2. 6. 9.").shape == read("# a b c\n1 5 7\n2 6 9").shape == (2, 3)
    assert "--row-labels" in read("# a b\n1 5 7\n2 6 9").notes[-1]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("The matrix\no1 = | 1 2 |\n     | 3 4 |\n\no1 : Matrix (ZZ/5)  <-- (ZZ/5)", {}),
        ("o1 = | 1 2 |\n     | 3 4 |\n\no1 : Matrix (ZZ/5)  <-- (ZZ/5)", {"part": 1}),
        ("The matrix\n2×2 Matrix{GF2}:\n 1 0\n 1 1", {}),
        ("Matrix(GF(5), 2, 3, [1, 2, 3, 4, 0, 1])", {"format": "text"}),
    ],
)
def test_every_route_checks_the_ring(read, content, options):
    with pytest.raises(InputError, match="over the integers"):
        read(content, **options)


@pytest.mark.parametrize(
    "content", ["7 7 7\n8 8 9\n\n2 4 4\n-6 6 12", "[7 7 7]\n[8 8 9]\n\n[2 4 4]\n[-6 6 12]"]
)
def test_one_of_several_matrices(read, content):
    assert "--part" in read(content).notes[-1]
    second = read(content, part=2)
    assert second.entries.tolist() == M
    assert any("part 2 of 2" in note for note in second.notes)
    for part in (0, 3):
        with pytest.raises(InputError, match="part must"):
            read(content, part=part)


@pytest.mark.parametrize("content", ["4 4 3\n1 1 5\n2 2 6\n3 4 7", "4,4,3\n0,0,5\n2,2,6\n3,1,7"])
def test_sparse_sizes_get_one_warning(read, content):
    (note,) = read(content).notes
    assert "--format sms" in note


@pytest.mark.parametrize(
    "content",
    [
        TEX,
        r"$\{1,2\}$, $\{1,3\}$, $\{2,3\}$.",
        r"\[ \mathcal{B} = \left\{ \{1,2\},\ \{1,3\}, \\ \{2,3\} \right\} \]",
        '{"v": 3, "blocks": [[1, 2], [1, 3], [2, 3]]}',
        '[{"points": ["a", "b", "c"], "blocks": [["a", "b"], ["a", "c"], ["b", "c"]]}]',
        "(1) 1 2\n(2) 1 3\n(3) 2 3",
    ],
)
def test_designs(saved, content):
    (design,) = read_designs(saved(content)).designs
    assert (design.blocks, len(design.points)) == (((0, 1), (0, 2), (1, 2)), 3)


@pytest.mark.parametrize(
    "content",
    [
        r"$V = \{1,2,3\}$, $B = \{\{1,2\}, \{1,3\}\}$",
        r"\{1,2\}, \dots, \{2,3\}",
        '{"b": 3, "blocks": [[1, 2]]}',
        '{"blocks": [[1, null]]}',
    ],
)
def test_what_is_not_the_whole_list_of_blocks(saved, content):
    with pytest.raises(InputError, match=r"must|declares"):
        read_designs(saved(content))


@pytest.mark.parametrize(
    ("reader", "table"),
    [
        (read_arrays, "2^2 n=2\n00\n11\n"),
        (read_arrays, TEX),
        (read_designs, TEX),
        (read_designs, "1 2\n1 3\n2 3\n\n"),
        (read_designs, "[[1,2],[1,3],[2,3]]\n"),
        (read_designs, "BlockDesign(3, [[1,2],[1,3]])\n"),
    ],
)
def test_too_many_tables(saved, monkeypatch, reader, table):
    monkeypatch.setattr(decoding, "MAX_FILE_TABLES", 2)
    with pytest.raises(LimitError, match="split the file"):
        reader(saved(table * 3))


def test_vast_declared_sizes(read, saved):
    vast = "10000000 10000000 M\n1 1 2\n5 7 3\n0 0 0\n"
    with pytest.raises(LimitError, match="dense"):
        linalg.integer_kernel(read(vast).entries)
    assert "columns of zeros" in str(CliRunner().invoke(hermite_command, [str(saved(vast))]).exception)
    wide = read("3 12 M\n1 3 4\n1 9 7\n3 3 6\n0 0 0\n").entries
    assert linalg.hermite_form(wide) == linalg.hermite_form(wide.toarray().tolist())
    assert [row[2::6] for row in linalg.hermite_form(wide).tolist()] == [[2, 14], [0, 21]]
    assert linalg.hermite_form(read("3 12 M\n0 0 0\n").entries).nrows() == 0


@pytest.mark.parametrize(("size", "side"), [("3 14000", "right"), ("14000 3", "left")])
def test_a_tiny_file_with_a_vast_kernel(saved, size, side):
    result = CliRunner().invoke(kernel_command, [str(saved(f"{size} M\n1 1 2\n0 0 0\n")), "--side", side])
    assert isinstance(result.exception, LimitError)


@pytest.mark.parametrize("title", ["", "The matrix\n"])
@pytest.mark.parametrize(
    "content",
    [
        "2×2 SparseMatrixCSC{Int64, Int64} with 2 stored entries:\n 1 ⋅\n ⋅ 1",
        "o1 = {0} | 1 . |\n     {1} | 0 1 |\n\n   2   2\no1 : Matrix ZZ  <-- ZZ",
    ],
)
def test_arrays_and_matrices_read_a_print_alike(read, saved, title, content):
    assert read(title + content).entries.tolist() == [[1, 0], [0, 1]]
    assert read_arrays(saved(title + content)).arrays[0].symbols == (("0", "1"),) * 2
    for reader in read, lambda text: read_arrays(saved(text)):
        with pytest.raises(InputError, match="declares 3 × 2"):
            reader(title + content.replace("2", "3", 1))


def test_julia_rounds_under_a_title_too(read):
    with pytest.raises(InputError, match="six digits"):
        read("The matrix\n1×2 Matrix{Float64}:\n 0.333333 1.0")


def test_a_stray_argument_stays_text(saved, capsys):
    assert run(["smith", str(saved("1")), "x\x1b[31m\nproved"]) == 2
    assert r"x\x1b[31m\nproved" in capsys.readouterr().err
    assert run([]) == 2
    assert "\nAnalyze a family:\n" in capsys.readouterr().err
