"""`certify` and `check_proof` ask one solver, on one budget, for no more than they state."""

import pytest

from klp_exact import HandProof, certify, check_proof, design, oa, permutations
from klp_exact.certificates import explicit
from klp_exact.conditions import c4_bounded_basis
from klp_exact.conditions.c5_perp_basis import least
from klp_exact.conditions.routes import orbit
from klp_exact.errors import InputError


def budgets_given_to(monkeypatch, module, name, place):
    search, budgets = getattr(module, name), []

    def watched(*arguments, **keywords):
        budgets.append(arguments[place])
        return search(*arguments, **keywords)

    monkeypatch.setattr(module, name, watched)
    return budgets


@pytest.mark.parametrize(("method", "evidence"), [("generic", "explicit"), ("structured", "rules")])
def test_the_words_of_a_method_name_its_evidence(method, evidence):
    certificate = certify(oa(2, 3, 2), evidence=method)
    assert (certificate.evidence, certificate.data) == (
        evidence,
        certify(oa(2, 3, 2), evidence=evidence).data,
    )
    with pytest.raises(InputError, match="evidence must be one of auto, explicit"):
        certify(oa(2, 3, 2), evidence="formulas")


def test_orbit_evidence_searches_for_c3_once(monkeypatch):
    searches = budgets_given_to(monkeypatch, orbit, "c3_on_orbit", 2)
    assert "c3 = 8" in certify(design(7, 3, 2), evidence="orbit", budget=1).proved
    assert len(searches) == 1


def test_both_kinds_of_evidence_share_a_budget_and_none_goes_to_what_is_left_out(monkeypatch):
    monkeypatch.setattr(explicit, "MAX_BASIS_POINTS", 10)
    for_c2 = budgets_given_to(monkeypatch, c4_bounded_basis, "search_c2", 2)
    on_matrix = budgets_given_to(monkeypatch, least, "search_c3", 3)
    on_orbit = budgets_given_to(monkeypatch, orbit, "c3_on_orbit", 2)
    assert certify(permutations(4, 1), budget=0.5).evidence == "orbit"
    assert (on_matrix, on_orbit) == ([], for_c2)


def test_a_proof_gets_only_the_searches_for_what_it_states(monkeypatch):
    for_c2 = budgets_given_to(monkeypatch, c4_bounded_basis, "search_c2", 2)
    for_c3 = budgets_given_to(monkeypatch, least, "search_c3", 3)
    assert check_proof(HandProof(design(7, 3, 2), c1=7))
    assert check_proof(HandProof(design(7, 3, 2), c2=1))
    assert (len(for_c2), len(for_c3)) == (1, 0)
