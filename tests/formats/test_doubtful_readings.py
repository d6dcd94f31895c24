"""Files that look like something else: each is read as it stands, noted, or refused with the way out."""

import pytest

from klp_exact.errors import InputError
from klp_exact.formats import read_arrays, read_designs, read_matrix
from klp_exact.formats.permutations.reading import read_permutations


@pytest.mark.parametrize("read", [read_arrays, read_designs, read_permutations])
def test_a_list_cut_by_two_sizes_is_text(saved, read):
    assert read(saved("Matrix(GF(5), 2, 2, [1, 2, 2, 1])")).format == "text"


def test_tuples_side_by_side_are_runs(saved):
    (array,) = read_arrays(saved("(0,0) (0,1)\n(1,0) (1,1)\n")).arrays
    assert array.codes.tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]


def test_lists_of_tuples_are_parallel_classes(saved):
    (design,) = read_designs(saved("[[(1,2),(3,4)], [(1,3),(2,4)], [(1,4),(2,3)]]")).designs
    assert (len(design.blocks), design.points) == (6, ("1", "2", "3", "4"))


def test_an_entry_may_have_blanks_but_not_between_numbers(saved):
    read = read_arrays(saved("[[very high, 10 mg], [low, 20 mg]]"))
    assert read.arrays[0].symbols == (("low", "very high"), ("10 mg", "20 mg"))
    assert "read 'very high' as one entry" in read.notes
    with pytest.raises(InputError, match="same separator"):
        read_arrays(saved("[[1 2, 3], [4, 5]]"))


@pytest.mark.parametrize("content", ["1 2 5\n# ...\n3 4 6\n", "[[1, 2, 5],\n# ...\n[3, 4, 6]]"])
def test_dots_in_a_comment_are_a_comment(saved, content):
    assert read_matrix(saved(content)).entries.tolist() == [[1, 2, 5], [3, 4, 6]]


@pytest.mark.parametrize(
    ("content", "shape", "advice"),
    [
        (" 0  1  2\n-1  2  4\n 2  3  5\n", (3, 3), "--header"),
        ("0\n5\n-7\n12\n", (4, 1), "--header"),
        ("i,c0\n0,5\n1,-7\n2,12\n", (3, 2), "--row-labels"),
    ],
)
def test_what_may_be_labels_is_kept_with_a_note(saved, content, shape, advice):
    matrix, arrays = read_matrix(saved(content)), read_arrays(saved(content))
    assert matrix.shape == arrays.arrays[0].shape == shape
    assert advice in " ".join(matrix.notes)
    assert advice in " ".join(arrays.notes)


def test_a_repeated_identity_is_kept(saved):
    assert len(read_permutations(saved("0 1 2\n0 1 2\n2 0 1\n1 2 0\n")).sets[0]) == 4


def test_a_frame_keyed_by_numbers_both_ways(saved):
    with pytest.raises(InputError, match="the columns or the rows"):
        read_matrix(saved('{"0":{"0":1,"1":2},"1":{"0":3,"1":4},"2":{"0":5,"1":6}}'))
    # By default pandas writes this for three rows, and with orient="index" for two.
    tall = saved('{"0":{"0":1,"1":3,"2":5},"1":{"0":2,"1":4,"2":6}}')
    with pytest.raises(InputError, match="the columns or the rows"):
        read_matrix(tall)
    file = read_designs(tall)
    assert file.designs[0].blocks == ((0, 1), (2, 3), (4, 5))
    assert 'orient="index"' in " ".join(file.notes)
    named = saved('{"a":{"0":1,"1":3,"2":5},"b":{"0":2,"1":4,"2":6}}')
    assert read_matrix(named).entries.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_thousands_may_be_grouped_between_commas(saved):
    assert read_matrix(saved("[[1 000, 3], [4, 6]]")).entries.tolist() == [[1000, 3], [4, 6]]


def test_a_named_index_beside_one_column(saved):
    assert read_arrays(saved("   c0\ni    \n0   5\n1   7\n2   9\n")).arrays[0].symbols == (("5", "7", "9"),)
    assert "--row-labels" in " ".join(read_designs(saved("i,c0\n0,5\n1,7\n2,9\n")).notes)
    assert "--header" in " ".join(read_arrays(saved("i,0\n0,5\n1,7\n2,9\n")).notes)
