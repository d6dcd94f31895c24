"""Certificates of the linear programming bound."""

import json
from fractions import Fraction

import pytest
from support import ROOT, klp

from klp_exact import bounds, checker
from klp_exact.certificates import certify_lower_bound


@pytest.fixture
def document():
    return json.loads(certify_lower_bound(bounds(3, 5, 2, 4)).data)


def status(document):
    try:
        checker.check(json.dumps(document).encode())
    except checker.Failure as failure:
        return failure.status
    return 0


@pytest.mark.parametrize("parameters", [(2, 9, 1, 4), (3, 8, 2, 8), (2, 2, 2, 4), (6, 4, 5, 2), (2, 4, 3, 5)])
def test_the_checker_reaches_the_solvers_value_and_no_more(parameters):
    jsonschema = pytest.importorskip("jsonschema", reason="the schema test needs the test extra")
    result = bounds(*parameters)
    document = json.loads(certify_lower_bound(result).data)
    jsonschema.validate(
        document, json.loads((ROOT / "klp_exact/certificates/certificate.schema.json").read_bytes())
    )
    assert document["claims"] == {"lp": str(result.lp), "lower": str(result.lower)}
    for claims in (
        {"lp": str(result.lp + Fraction(1, 10**30))},
        {"lower": str(result.lower + 1)},
        {"dim_V": "1"},
    ):
        assert status(document | {"claims": claims}) == 1


def test_no_change_to_a_multiplier_or_the_instance_keeps_the_claims(document):
    for entry in document["evidence"]["multipliers"]:
        original = entry[1]
        for changed in (int(original) + 1, int(original) - 1):
            entry[1] = str(changed)
            assert status(document)
        entry[1] = original
    for key, value in {"q": 2, "n": 4, "r": 1, "t": 3}.items():
        parameters = document["instance"]["parameters"] | {key: value}
        assert status(document | {"instance": {"family": "ooa", "parameters": parameters}})
    assert status(document) == 0


@pytest.mark.parametrize(
    ("section", "key", "value", "expected"),
    [
        ("evidence", "multipliers", [], 1),
        ("evidence", "multipliers", [[[0, 1], "-1"]], 2),
        ("evidence", "multipliers", [[[0], "1"]], 2),
        ("evidence", "denominator", "0", 2),
        ("claims", "lp", "1/0", 2),
        ("claims", "lp", 1.5, 2),
        ("claims", "lower", "1/2", 2),
        ("instance", "parameters", {"q": 2, "n": 3000, "r": 2, "t": 4}, 3),
    ],
)
def test_malformed_and_oversized(document, section, key, value, expected):
    document[section][key] = value
    assert status(document) == expected


def test_no_program_no_file(tmp_path):
    outcome = klp("bounds", "-q", 3, "-n", 1000, "-r", 12, "-t", 10, "--certificate", tmp_path / "b.json")
    assert (outcome.status, list(tmp_path.iterdir())) == (3, [])
