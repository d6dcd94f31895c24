"""Making a certificate."""

import gzip
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from flint import fmpz

from klp_exact._runtime.files import StrPath, replacing
from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import integer, seconds
from klp_exact._support.digits import brief
from klp_exact._support.report import Report, Table
from klp_exact.certificates.encoding import NEWEST_VERSION, Draft, Json
from klp_exact.certificates.explicit import MAX_LISTED_NUMBERS, ExplicitDraft
from klp_exact.certificates.hand_proof import Author
from klp_exact.certificates.orbit import OrbitDraft
from klp_exact.certificates.rules import draft_by_rules
from klp_exact.certificates.subjects import described
from klp_exact.certificates.verification import UNVERIFIED_LABEL, check_bytes, existence_json
from klp_exact.conditions.existence import Existence
from klp_exact.conditions.solver import Method, check_method, solver_for
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import check_family, checker_knows, is_built_in
from klp_exact.families.orbits.action import has_action
from klp_exact.families.products.product import as_product
from klp_exact.hand_proofs import HandProof
from klp_exact.search.budget import Budget

#: Up to this many non-zero entries, ``auto`` tries explicit evidence for a product family first.
_MAX_AUTO_NONZEROS = 150_000
#: The part of the budget that waits for orbit evidence, where that may prove more than explicit evidence.
_ORBIT_SHARE = 0.25


@dataclass(frozen=True, repr=False)
class Certificate(Report):
    """A certificate that the checker has accepted. ``notes`` name what it leaves out or states weakly.

    ``existence`` and ``conclusions`` are what the checker derives from the claims, as in `verify`.
    """

    data: bytes
    instance: str
    evidence: Literal["explicit", "orbit", "rules", "decoders", "lp"]
    proved: Sequence[str]
    rules: Sequence[str]
    notes: Sequence[str]
    _sha256: str = ""
    _remark: str = ""
    label: str = ""
    existence: Existence | None = None
    conclusions: Sequence[str] = ()

    def save(self, path: StrPath) -> None:
        """Write the file, gzipped if its name ends in ``.gz``."""
        packed = os.fspath(path).lower().endswith(".gz")
        with replacing(path) as stream:
            stream.write(gzip.compress(self.data, mtime=0) if packed else self.data)

    def to_json(self) -> dict[str, Any]:
        lists = {"proved": list(self.proved), "rules": list(self.rules), "notes": list(self.notes)}
        instance = {"instance": self.instance} | ({"label": self.label} if self.label else {})
        derived = existence_json(self.existence, self.conclusions)
        return {**instance, "evidence": self.evidence, "sha256": self._sha256, **lists, **derived}

    def _tables(self) -> list[Table]:
        rows = [
            (UNVERIFIED_LABEL, self.label),
            ("sha256", self._sha256),
            *(("proves", statement) for statement in self.proved),
            *(("by rule", rule) for rule in self.rules),
            ("note", self._remark),
            *(("hence", conclusion) for conclusion in self.conclusions),
        ]
        rows = [(label, text) for label, text in rows if text]
        return [Table(f"Certificate for {self.instance} ({self.evidence})", (), rows, self.notes)]


def certify(
    family: Family | HandProof,
    *,
    evidence: Method = "auto",
    matrix_only: bool = False,
    budget: float = 10.0,
    format_version: int | None = None,
    with_analysis: bool = False,
) -> Certificate:
    """Make a certificate that proves the results of `analyze`, as far as the checker can confirm them.

    ``"explicit"`` evidence is about the whole matrix. ``"rules"`` (for product families) and ``"orbit"``
    (for families with a transitive group) never list X, so they reach much larger instances. For a family
    that is not a product, ``"auto"`` takes orbit evidence if X is too large, or if that proves more.
    The words for the methods of `analyze` serve too: ``"generic"`` is explicit, and ``"structured"`` rules.

    ``matrix_only`` claims just the rank and the Smith and Hermite forms. The budget is counted in estimated
    seconds rather than on the clock, so that each run gives the same bytes. A user's own family is
    certified as its matrix, or its row and generators, with its name, parameters and labels as text that the
    checker does not verify. The file has the oldest version of the format that holds it, and
    ``format_version`` leaves out whatever the checker of that version would not read.

    A `HandProof` is checked first, and a refuted one raises `InputError`. If its family has a group, the
    evidence is just a decoder for each orbit of labels, at any size. Otherwise its basis and decoders join
    the evidence for its family. ``with_analysis``, which `klp certify` sets, prefers the second way.

    >>> from klp_exact import ooa
    >>> "c3 = 4" in certify(ooa(2, 2, 2, 2)).proved
    True
    """
    work, route = Budget(seconds("budget", budget)), check_method(evidence, "evidence")
    version = _checked_version(format_version)
    if not isinstance(family, HandProof):
        check_family(family)
        return _certify(family, route, work, version, matrix_only=matrix_only)
    author = Author(family, work.seconds_left, with_analysis=with_analysis)
    may_stand_alone = author.can_stand_alone and route == "auto" and version >= 3 and not matrix_only
    made = None
    if not may_stand_alone:
        made = _certify(author.family, route, work, version, author, matrix_only=matrix_only)
    elif with_analysis and _analysis_is_due(author, work):
        with suppress(LimitError):
            made = _certify(author.family, route, work, version, author, matrix_only=False)
    made = made or checked(author.draft(), author.family, version)
    return replace(made, notes=(*made.notes, *author.notes))


def _analysis_is_due(author: Author, budget: Budget) -> bool:
    """True, unless X is too large to list and the proof or its family is made for a local check."""
    family = author.family
    if as_product(family) or not (author.is_partial or (is_built_in(family) and not checker_knows(family))):
        return True
    is_listed = solver_for(family, "auto", budget, use_formulas=False).method == "generic"
    return is_listed and family.nonzeros <= MAX_LISTED_NUMBERS


def _certify(
    family: Family,
    route: Method,
    work: Budget,
    version: int,
    author: Author | None = None,
    *,
    matrix_only: bool,
) -> Certificate:
    if route == "orbit" and version < 2:
        raise InputError("orbit evidence needs format version 2 or later")
    product = as_product(family) if checker_knows(family) and not matrix_only else None
    if route == "structured":
        if product is None:
            raise InputError(
                "evidence by rules needs ooa, oa or product, and cannot be used with matrix_only"
            )
        return checked(draft_by_rules(product))
    if route == "auto" and product is not None:
        if family.nonzeros <= _MAX_AUTO_NONZEROS:
            with suppress(LimitError):
                certificate = _explicit(family, ExplicitDraft(family, work, version), version)
                if not certificate.notes:
                    return certificate
        return checked(draft_by_rules(product))
    if version < 2 or (
        route != "orbit" and solver_for(family, route, work, use_formulas=False).method == "generic"
    ):
        may_use_orbit = route == "auto" and has_action(family) and version >= 2
        try:
            listing = ExplicitDraft(family, work, version, author)
            if matrix_only:
                return checked(listing.draft, family, version)
            # Orbit evidence has a weak lower end of c4, and no |X| unless the checker knows the family.
            if may_use_orbit and checker_knows(family) and not listing.has_c4:
                return _stronger(family, listing, work, version)
            return _explicit(family, listing, version)
        except LimitError as error:
            if version < 2 and has_action(family):
                raise LimitError(f"{error}. Orbit evidence needs format version 2 or later") from error
            if not may_use_orbit:
                raise
    by_orbit = OrbitDraft(family, work, version, author)
    return checked(by_orbit.draft, family, version) if matrix_only else _by_orbit(family, by_orbit, version)


def _checked_version(asked: int | None) -> int:
    version = NEWEST_VERSION if asked is None else integer("format_version", asked)
    if not 1 <= version <= NEWEST_VERSION:
        raise InputError(f"the format version must be from 1 to {NEWEST_VERSION}, found {brief(version)}")
    return version


def _stronger(family: Family, listing: ExplicitDraft, budget: Budget, version: int) -> Certificate:
    """Explicit evidence, unless it leaves c3 open and orbit evidence proves all that it does, and more."""
    kept, least = _ORBIT_SHARE * budget.left, min(budget.left, budget.overdraft)
    budget.left -= kept
    try:
        listed = _explicit(family, listing, version)
    finally:
        # A share of a small budget would not pay for the orbit route's first search, so it gets ``least``.
        budget.left = max(budget.left + kept, least)
    if listed.notes:
        with suppress(LimitError):
            by_orbit = _by_orbit(family, OrbitDraft(family, budget, version), version)
            ours, theirs = (json.loads(each.data)["claims"] for each in (listed, by_orbit))
            if _implies(theirs, ours) and not _implies(ours, theirs):
                return by_orbit
    return listed


def _implies(strong: Json, weak: Json) -> bool:
    """For two sets of true claims about one family."""
    if not (strong.keys() >= weak.keys() and strong["conditions"].keys() >= weak["conditions"].keys()):
        return False
    return all(
        fmpz(weak[name]["lower"]) <= fmpz(strong[name]["lower"])
        and fmpz(strong[name]["upper"]) <= fmpz(weak[name]["upper"])
        for name in weak.keys() & {"c2", "c3"}
    )


def _by_orbit(family: Family, orbit: OrbitDraft, version: int) -> Certificate:
    with progress("evidence"):
        for draft in orbit.drafts():
            with suppress(LimitError):
                return checked(draft, family, version)
    raise LimitError(f"the evidence for the lattice of {family} would be past the checker's limits")


def _explicit(family: Family, explicit: ExplicitDraft, version: int) -> Certificate:
    with progress("evidence"):
        explicit.add_analysis()
    draft = explicit.draft
    try:
        return checked(draft, family, version)
    except LimitError:
        # What is left is the evidence for the lattice, and the two claims that cost next to nothing.
        kept = ("size_X", "dim_V", "dim_V_perp", "smith", "c1")
        conditions = {name: draft.claims["conditions"][name] for name in ("C1", "C3")}
        claims = {key: draft.claims[key] for key in kept} | {"conditions": conditions}
        evidence = {key: draft.evidence[key] for key in ("kind", "lattice", "c1")}
        note = "Every other claim is left out: with its evidence, the file would pass the checker's limits."
        instance = {key: value for key, value in draft.instance.items() if key != "basis"}
        return checked(Draft(instance, claims, evidence, [note]), family, version)


def checked(draft: Draft, family: Family | None = None, version: int = NEWEST_VERSION) -> Certificate:
    """The certificate, if the checker accepts it. A user's ``family`` is described as ``version`` allows."""
    if family is not None:
        draft = described(draft, family, version)
    data = draft.encode()
    with progress("checking the certificate"):
        verdict = check_bytes(data, "the certificate")
    if verdict.verdict == "past a limit":
        raise LimitError(f"the certificate would be past the checker's limits: {verdict.reason}")
    if verdict.verdict != "verified":
        raise KLPError(f"a fault in klp_exact: the checker refuses the new certificate: {verdict.reason}")
    kind, notes = draft.evidence["kind"], tuple(draft.notes)
    shown = (verdict.sha256, verdict.note, verdict.label, verdict.existence, verdict.conclusions)
    return Certificate(data, verdict.instance, kind, verdict.proved, verdict.rules, notes, *shown)
