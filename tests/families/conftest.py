"""Small families, each beside its definition written out by brute force."""

import itertools
from types import SimpleNamespace

import pytest

from klp_exact.families import oa, ooa, product

ORDERED = [
    (2, 1, 1, 1), (2, 2, 2, 2), (2, 3, 2, 3), (2, 2, 2, 4), (2, 2, 3, 1), (2, 2, 3, 4), (2, 2, 3, 5),
    (2, 1, 4, 2), (3, 2, 2, 1), (3, 2, 2, 3), (3, 3, 1, 2), (6, 2, 1, 1), (2, 5, 1, 2),
]  # fmt: skip
PRODUCTS = [
    ([2, 3, 4], [(0, 1), (1, 2), (0, 2)]),
    ([2, 3, 2, 3], [(3, 0, 1), (2,), (1,)]),
    ([3, 2, 4], [(0, 1)]),
    ([2, 3], [()]),
    ([2, 3], []),
    ([4, 3], [(0, 1)]),
]


def subsets(members):
    return [s for k in range(len(members) + 1) for s in itertools.combinations(sorted(members), k)]


def define(family, levels, given):
    faces = {s for face in [(), *given] for s in subsets(face)}
    S = sorted(f for f in faces if not any(set(f) < set(g) for g in faces))
    S_prime = [s for s in subsets(range(len(levels))) if s in faces]

    def assignments(domains, least):
        return [
            tuple(zip(face, symbols, strict=True))
            for face in domains
            for symbols in itertools.product(*(range(least, levels[i]) for i in face))
        ]

    X = list(itertools.product(*map(range, levels)))
    F, F_prime = assignments(S, 0), assignments(S_prime, 1)
    return SimpleNamespace(
        family=family,
        X=X,
        S=S,
        S_prime=S_prime,
        F=F,
        F_prime=F_prime,
        nonfaces=[
            s for s in subsets(range(len(levels))) if s not in faces and faces.issuperset(subsets(s)[:-1])
        ],
        matrix=[[int(all(x[i] == s for i, s in a)) for a in F] for x in X],
        basis=[[int(all(x[i] == s for i, s in b)) for b in F_prime] for x in X],
    )


def define_ordered(q, n, r, t):
    given = [
        [block * r + i for block, depth in enumerate(depths) for i in range(depth)]
        for depths in itertools.product(range(r + 1), repeat=n)
        if sum(depths) == t
    ]
    return define(oa(q, n, t) if r == 1 else ooa(q, n, r, t), [q] * (n * r), given)


@pytest.fixture(scope="session", params=ORDERED + PRODUCTS, ids=str)
def case(request):
    if len(request.param) == 4:
        return define_ordered(*request.param)
    return define(product(*request.param), *request.param)


@pytest.fixture(scope="session")
def brute_force():
    return SimpleNamespace(product=define, ordered=define_ordered)
