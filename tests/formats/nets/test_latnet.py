import json
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from klp_exact.arrays.nets.conversion import net_to_array
from klp_exact.arrays.nets.points import point_net
from klp_exact.errors import InputError
from klp_exact.formats.net_checking import net_file
from klp_exact.formats.nets.latnet import polynomial_lattice, primitive_polynomials
from klp_exact.formats.nets.reading import read_net

SOBOL = [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 1], [0, 1, 0], [0, 0, 1]]]
NET = "# Parameters for a digital net in base 2\n"
RULE = "# Parameters for a polynomial lattice rule in base 2\n"
DIRECTIONS = "# Parameters m_{j,c} for Sobol points\n"
INTERLACING = "2 # Interlacing factor\n4 # Number of components = interlacing factor x dimension\n"
REPORT = "3 // Number of columns\n3 // Number of rows\n8 // Number of points\n2 // Dimension\n1 // Factor\n"
POINTS = [[0, 0], [0.25, 0.5], [0.5, 0.25], [0.75, 0.75]]


@pytest.mark.parametrize(
    "content",
    [
        NET + "2 # 2 dimensions\n3 # k = 3\n3 # r\n# Columns\n4 2 1\n4 6 5",
        "# Merit: 0.1\n" + NET + "2\n3\n4\n8\t4\t2\n8\t12\t10\n",
        NET + "2 # base\n2\n3\n3\n4 2 1\n4 6 5\n",
        "# dnet\n# basis b = 2\n2\n3\n3\n4 2 1\n4 6 5\n",
        NET + "2\n3\n3\n1 2 4\n1 2 4\n# scrambling\n7 7 7\n7 7 7\n# scrambled gen. matrices\n4 2 1\n4 6 5\n",
        "# Parameters for Sobol points, in JK format\n2 # 2 dimensions\n#  d  a  m_{j,c}\n2  1  0  1",
        "# soboljk\n2 1 0 1\n",
        DIRECTIONS + "2 # 2 dimensions\n1",
        " Initial direction numbers m_{j,c} for Sobol points\n2\n1\n",
        "# sobol\n# 2 dimensions\n1 # the second coordinate\n",
        REPORT + "Sobol\n 0\n 1\n//dim = 0\n1 0 0\n0 1 0\n0 0 1\n//dim = 1\n1 1 1\n0 1 0\n0 0 1\nMerit: 1\n",
        json.dumps(SOBOL),
        json.dumps({"matrices": SOBOL}, indent=1),
        repr(np.array(SOBOL, np.uint8)),
        "\n".join(f"C{i} = {np.array(matrix)}" for i, matrix in enumerate(SOBOL)),
    ],
)
def test_each_spelling_gives_the_same_matrices(saved, content):
    file = read_net(saved(content))
    assert (file.base, file.matrices[:, :3, :3].tolist()) == (2, SOBOL)
    assert "2 generating matrices" in file.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(POINTS),
        json.dumps({"points": POINTS}, indent=2),
        "[[0, 0], [0.25, 0.5],\n [0.5, 0.25], [0.75, 0.75]]",
        "P = [(0, 0), (1/4, 1/2), (1/2, 1/4), (3/4, 3/4)];",
        "{{0, 0}, {1/4, 1/2}, {1/2, 1/4}, {3/4, 3/4}}",
        repr(np.array(POINTS)),
        "     [,1] [,2]\n[1,] 0.00 0.00\n[2,] 0.25 0.50\n[3,] 0.50 0.25\n[4,] 0.75 0.75\n",
        "4×2 Matrix{Float64}:\n 0.0 0.0\n 0.25 0.5\n 0.5 0.25\n 0.75 0.75\n",
        "| x | y |\n|---|---|\n| 0 | 0 |\n| 0.25 | 0.5 |\n| 0.5 | 0.25 |\n| 0.75 | 0.75 |\n",
        "4 2\n0 0\n0.25 0.5\n0.5 0.25\n0.75 0.75\n",
    ],
)
def test_each_spelling_gives_the_same_points(saved, content):
    net = net_file(saved(content))
    assert net_to_array(net).tolist() == [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1]]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("0 0\n0.5 0.5\n\n0 0.5\n0.5 0\n", "blank line parts them before line 4"),
        ("x,y\n0,\n0.5,\n", "column 'y'"),
        ("0 0.25 0.5 0.75\n0 0.5 0.25 0.75\n", "transpose"),
    ],
)
def test_a_doubtful_layout_of_points_gets_a_note(saved, content, note):
    assert note in repr(read_net(saved(content)))


def test_direction_numbers_take_their_size_from_the_command_line(saved):
    path = saved("# Input Command Line: -t net -s 2^6 -d 5\n" + DIRECTIONS + "5\n1\n1 3\n1 3 1\n1 1 1\n")
    expected = point_net(qmc.Sobol(5, scramble=False).random_base2(6))
    assert (net_file(path).m, net_file(path).t, net_file(path, m=4).m) == (6, expected.t, 4)


def test_primitive_polynomials_are_those_whose_root_has_full_order():
    def order(modulus, degree):
        power = 1
        for exponent in range(1, 2**degree):
            power = min(2 * power, 2 * power ^ modulus)
            if power == 1:
                return exponent
        return None

    pairs = [(d, a) for d in range(1, 10) for a in range(2 ** (d - 1))]
    expected = [(d, a) for d, a in pairs if order(2**d + 2 * a + 1, d) == 2**d - 1]
    assert list(islice(primitive_polynomials(), len(expected))) == expected


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from([2, 3, 5]), st.integers(1, 5), st.integers(0, 10**6), st.integers(0, 10**6))
def test_polynomial_lattice_against_long_division(base, k, a, low):
    a, modulus = a % base**k, base**k + low % base**k
    rest, series = [a // base**i % base for i in range(k)], []
    for _ in range(2 * k):
        series.append(rest[-1])
        rest = [(x - series[-1] * (modulus // base**i)) % base for i, x in enumerate([0, *rest[:-1]])]
    assert polynomial_lattice([a], modulus, k, base).tolist() == [[series[i : i + k] for i in range(k)]]


@pytest.mark.parametrize("content", [RULE + "2\n3\n11\n1\n3", "# plattice\n2\n2\n3\n11\n1\n3\n"])
def test_polynomial_rule(saved, content):
    expected = [[[0, 0, 1], [0, 1, 0], [1, 0, 1]], [[0, 1, 1], [1, 1, 1], [1, 1, 0]]]
    assert read_net(saved(content)).matrices.tolist() == expected


@pytest.mark.parametrize(
    ("title", "body"),
    [
        (NET, "3\n3\n4 2 1\n4 6 5\n1 2 4\n4 6 3\n"),
        (RULE, "3\n11\n1\n3\n7\n5\n"),
        (DIRECTIONS, "1\n1 3\n1 3 1\n"),
    ],
)
def test_interlacing_takes_digits_in_turn(saved, title, body):
    parts = read_net(saved(title + "4\n" + body)).matrices[:, :3, :3]
    digits = [parts @ [n & 1, n >> 1 & 1, n >> 2] % 2 for n in range(8)]
    points = [
        [sum(Fraction(int(y[j + i % 2, i // 2]), 2 ** (i + 1)) for i in range(6)) for j in (0, 2)]
        for y in digits
    ]
    net = net_file(saved(title + "2\n" + INTERLACING + body), m=3)
    assert net_to_array(net).tolist() == net_to_array(point_net(points)).tolist()
    assert any("higher order" in note for note in net.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# Parameters for a lattice rule\n2\n8\n# vector\n1\n3", "ordinary lattice"),
        ("# lattice\n2\n8\n1\n3\n", "ordinary lattice"),
        ("# dshift\n2\n2\n3\n1\n5\n", "randomization"),
        (NET + "2\n3\n3\n4 2 1\n", "promises 2 matrices, found 1"),
        (NET + "2\n3\n3\n4 2 1\n4 6", "line 6: the number of entries"),
        (NET + "2\n3\n", "ends before the number of rows"),
        (NET + "3\n" + INTERLACING, "components must be 3 x 2"),
        (RULE + "2\n4\n11\n1\n3\n", "degree 4"),
        (RULE + "2\n3\n11\n1\n9\n", "line 6: a polynomial"),
        (DIRECTIONS + "4\n1\n1 3\n", "promises 3 lines"),
        (DIRECTIONS + "3\n1\n1 3 1\n", "line 4: the number of entries must be 2"),
        (REPORT + "Sobol\n0\n1\n", "lists no matrices"),
        ("2\n3\n3\n4 2 1\n4 6 5\n", "ambiguous.*latnet"),
        ("[[1, 0], [0, 1]]", "ambiguous"),
        ("[0, 0.25, 0.5, 0.75]", "one point, or many"),
        (json.dumps(POINTS)[:-1], "end of the file"),
        ("[[0, 0], [0.5]]", "2 entries"),
        ("[[0, 0], [[0.5, 0.5]]]", "same depth"),
        (json.dumps({"base": 2, "points": POINTS}), "keys"),
        ("<points>\n0 0\n0.5 0.5\n</points>\n", "XML"),
        ("C1 = 1 0\n0 1\n1 1\nC2 = 0 1\n1 0\n1 1\n", "line 1: a label"),
    ],
)
def test_refusals_name_their_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_net(saved(content))
