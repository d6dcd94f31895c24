import pytest

from klp_exact.errors import InputError
from klp_exact.formats.designs import read_designs

PAIRS = ((0, 1), (0, 2), (1, 2))


@pytest.fixture
def load(tmp_path):
    def save_and_read(content, **options):
        (tmp_path / "a.txt").write_text(content)
        return read_designs(tmp_path / "a.txt", **options)

    return save_and_read


@pytest.mark.parametrize(
    ("content", "points"),
    [
        ("0 1\n0 2\n2 1\n", "0 1 2"),
        ("first,second\n2,9\n2,10\n9,10\n", "2 9 10"),
        ("9 A\n9 B\nA B\n", "9 A B"),
        ("12\n13\n23\n", "1 2 3"),
        ("1: 1 2\n2: 1 3\n3: 2 3\n", "1 2 3"),
        ("C(3,2,2) has 3 blocks\n[1, 2]\n[1, 3]\n[2, 3]\n", "1 2 3"),
        ("blocks := [ [ 1, 2 ], [ 1,\n 3 ], [ 2, 3 ] ];\n", "1 2 3"),
        ("{a, b},\n{a, c},\n{b, c}\n", "a b c"),
        ("(1, 2)\n(1, 3)\n(2, 3)\n", "1 2 3"),
        ("1 2\n1.0 3\n2 3\n", "1 2 3"),
    ],
)
def test_one_design_in_many_forms(load, content, points):
    (design,) = load(content).designs
    assert (design.blocks, design.points) == (PAIRS, tuple(points.split()))


def test_blocks_may_repeat_and_differ_in_size(load):
    assert load("[[1, 2], [1, 2], [3]]").designs[0].blocks == ((0, 1), (0, 1), (2,))
    assert load("1 2\n1 2\n3\n", format="text").designs[0].blocks == ((0, 1), (0, 1), (2,))


def test_a_block_of_new_names_is_no_header(load):
    assert len(load("x y\na b\na c\nb c\n").designs[0].blocks) == 4


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n1 3\n2", "line 3: .*--format text"),
        ("1,2\n1,\n2,3", "line 2: every row"),
        ("1 2\n1 1\n2 3", "line 2: a block must list each point once"),
        ("[[1, 2],\n[1, 3],\n[2,", "line 3"),
        ("[1; 2]\n[1; 3]\n", "line 1: commas"),
        ("C(3,2,2) has 3 blocks\n[1, 2]\n[1, 3]\n", "declares 3 blocks, found 2"),
        ("1 2\n1 3\n2 ?\n", "line 3"),
    ],
)
def test_damage_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)
