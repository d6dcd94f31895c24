"""Whether a proof is checked on a list of X, or locally."""

from collections.abc import Mapping
from contextlib import suppress

from klp_exact.conditions.routes.limits import check_fits
from klp_exact.conditions.solver import Method
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import is_built_in
from klp_exact.families.labels import basis_labels, label_text
from klp_exact.families.locality import Locality
from klp_exact.families.orbits.action import has_action
from klp_exact.families.orbits.label_closure import MAX_LABELS
from klp_exact.hand_proofs.assertions import Stated
from klp_exact.hand_proofs.local import LocalRun
from klp_exact.hand_proofs.proof import HandProof
from klp_exact.hand_proofs.run import ListingRun, Run


def run_for(proof: HandProof, method: Method, seconds: float) -> Run:
    """A list checks the most, so it is used if ``method`` allows it, X fits and no decoder is left out."""
    stated, family, decoders = Stated(proof), proof.family, proof.decoders
    if decoders is None:
        locality, has_own_basis = None, not is_built_in(family) and family._basis_labels() is not None
        can_be_local = proof.basis is None and not (has_own_basis and stated.asserts_basis)
    else:
        locality = locality_of(stated)
        can_be_local = locality is not None
    if can_be_local and (is_partial(proof, locality) or not _prefers_listing(proof, method)):
        return LocalRun(stated, locality, method, seconds)
    return ListingRun(proof, seconds)


def is_partial(proof: HandProof, locality: Locality | None) -> bool:
    """Whether the decoders are a mapping that leaves labels to the group."""
    given = proof.decoders
    return locality is not None and isinstance(given, Mapping) and len(given) < (locality.count or MAX_LABELS)


def _prefers_listing(proof: HandProof, method: Method) -> bool:
    if method != "auto":
        return method == "generic"
    try:
        check_fits(proof.family)
    except LimitError:
        return not has_action(proof.family)
    return True


def locality_of(stated: Stated) -> Locality | None:
    """None if the family has no group, or the basis is one that only a list of X can test."""
    family, basis = stated.family, stated.proof.basis
    if not has_action(family) or isinstance(basis, Mapping):
        return None
    if basis is None:
        return family._locality()
    if not is_built_in(family):
        # On a list of X, a label that is repeated or unknown is reported as for any other family.
        with suppress(InputError):
            return family._locality(stated.labels)
        return None
    own = family._locality()
    if own and (own.count or 0) <= MAX_LABELS:
        given, known = (sorted(map(label_text, each)) for each in (stated.labels, basis_labels(family)))
        return own if given == known else None
    return None
