import operator
from fractions import Fraction
from itertools import combinations_with_replacement, product

import pytest

from klp_exact import LimitError, analyze, ooa
from klp_exact.conditions.results import Constant

COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]


def test_an_exact_constant_acts_as_its_number():
    c3 = analyze(ooa(2, 3, 2, 3)).c3
    assert c3 == 8 and int(c3) == 8 and c3 in {8} and c3 < Fraction(17, 2) and c3 != "8"
    assert not analyze(ooa(2, 2, 2, 4)).c3
    with pytest.raises(LimitError, match=r"only known to lie in \[6, 36\]"):
        int(Constant(6, 36))


@pytest.mark.parametrize("compare", COMPARISONS)
def test_a_comparison_answers_only_when_every_value_in_the_interval_agrees(compare):
    for (lower, upper), number in product(combinations_with_replacement(range(4), 2), range(-1, 5)):
        answers = {compare(value, number) for value in range(lower, upper + 1)}
        if len(answers) == 1:
            assert {compare(Constant(lower, upper), number)} == answers
        else:
            with pytest.raises(LimitError):
                compare(Constant(lower, upper), number)
