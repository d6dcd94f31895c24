import subprocess
import sys
from itertools import islice
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.combinatorics import Permutation, PermutationGroup

from klp_exact.groups.elements import Element, order_of, power, random_elements
from klp_exact.groups.graphs import Graph
from klp_exact.groups.rows import RowTable
from klp_exact.linalg import blocks


@given(st.permutations(range(30)), st.integers(1, 1000))
def test_powers_and_orders_agree_with_sympy(images, exponent):
    ours, theirs = np.array(images), Permutation(images)
    assert order_of(ours) == theirs.order()
    assert power(ours, exponent).tolist() == (theirs**exponent).array_form
    assert power(Element(ours, 0), exponent).images.tolist() == (theirs**exponent).array_form


@pytest.mark.parametrize("random", [Random(0), np.random.default_rng(0)])
def test_random_elements_reach_the_whole_group_and_no_more(random):
    generators = [[1, 2, 0, 3], [0, 2, 3, 1]]
    drawn = islice(random_elements(list(np.array(generators)), random), 300)
    group = PermutationGroup(*map(Permutation, generators))
    assert {tuple(g) for g in drawn} == {tuple(g.array_form) for g in group.elements}


@pytest.mark.parametrize("row", [[0, 0, 0, 0], [1, 0, 1, 0], [2**70, -1, 0, -1]])
def test_the_orbit_of_a_row_agrees_with_sympy(row):
    generators = [[1, 2, 3, 0], [0, 3, 2, 1]]
    table = RowTable({j: value for j, value in enumerate(row) if value}, list(np.array(generators)), 4)
    done = 0
    while done < len(table):
        table.images(done)
        done += 1
    images = {tuple(g(row)) for g in PermutationGroup(*map(Permutation, generators)).elements}
    assert sorted(map(tuple, blocks.dense(table.block(range(done))).tolist())) == sorted(images)
    assert len(table.listed(done).columns) == done
    assert table.listed(done - 1) is None


@pytest.mark.parametrize(("directed", "order"), [(True, 5), (False, 10)])
def test_the_group_of_a_pentagon(directed, order):
    graph = Graph(np.zeros(5, dtype=int), np.array([[i, (i + 1) % 5] for i in range(5)]), directed)
    assert graph.order() == order
    assert PermutationGroup([Permutation(g.tolist()) for g in graph.automorphisms(5)]).order() == order


LATER_IMPORT = """
import sys
import numpy as np
from klp_exact.groups.graphs import Graph
triangle = Graph(np.zeros(3, dtype=int), np.array([[0, 1], [1, 2], [2, 0]]))
assert triangle.order() == 3
assert not {"matplotlib", "igraph.drawing", "scipy"} & set(sys.modules)
import igraph
assert igraph.Graph.Ring(5).count_automorphisms() == 10
assert igraph.split_join_distance([0, 0, 1], [0, 1, 1]) == (1, 1)
assert triangle.order() == 3
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there igraph is loaded whole")
def test_bliss_is_loaded_alone_and_igraph_still_works():
    done = subprocess.run([sys.executable, "-c", LATER_IMPORT], text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
