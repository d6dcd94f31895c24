"""Exact linear algebra for the Kuperberg–Lovett–Peled theorem and ordered orthogonal arrays.

The theorem is that of arXiv:1302.4295, and "the paper" is Schmidt and Weiß's, arXiv:2109.01586.
All sources are in docs/klp-theorem.md#references.
"""

from typing import TYPE_CHECKING

from klp_exact._support.lazy_names import lazy_names
from klp_exact._support.version import __version__ as __version__

# Type checkers read these imports. At run time a name is loaded on first use, so that a command pays only for
# the libraries that it needs.
if TYPE_CHECKING:
    from klp_exact._runtime.limits import limits as limits
    from klp_exact.arrays import bounds as bounds
    from klp_exact.arrays import check_array as check_array
    from klp_exact.arrays import check_design as check_design
    from klp_exact.arrays import construct as construct
    from klp_exact.certificates import certify as certify
    from klp_exact.certificates import verify as verify
    from klp_exact.claims import claim as claim
    from klp_exact.conditions import analyze as analyze
    from klp_exact.errors import InputError as InputError
    from klp_exact.errors import KLPError as KLPError
    from klp_exact.errors import LimitError as LimitError
    from klp_exact.errors import MissingExtraError as MissingExtraError
    from klp_exact.families import custom as custom
    from klp_exact.families import design as design
    from klp_exact.families import matrix as matrix
    from klp_exact.families import mixed_ooa as mixed_ooa
    from klp_exact.families import oa as oa
    from klp_exact.families import ooa as ooa
    from klp_exact.families import orbit as orbit
    from klp_exact.families import permutation_group as permutation_group
    from klp_exact.families import permutations as permutations
    from klp_exact.families import polar as polar
    from klp_exact.families import product as product
    from klp_exact.families import subspaces as subspaces
    from klp_exact.formats import claim_file as claim_file
    from klp_exact.formats import read_matrix as read_matrix
    from klp_exact.guessing import decoder as decoder
    from klp_exact.guessing import guess as guess
    from klp_exact.hand_proofs import HandProof as HandProof
    from klp_exact.hand_proofs import check_proof as check_proof
    from klp_exact.paper import lemmas as lemmas
    from klp_exact.subsets import count as count
    from klp_exact.subsets import find as find
    from klp_exact.sweeps import sweep as sweep
else:
    _HOMES = {
        "_runtime.limits": "limits",
        "arrays": "bounds check_array check_design construct",
        "certificates": "certify verify",
        "claims": "claim",
        "conditions": "analyze",
        "errors": "InputError KLPError LimitError MissingExtraError",
        "families": "custom design matrix mixed_ooa oa ooa orbit permutation_group permutations polar "
        "product subspaces",
        "formats": "claim_file read_matrix",
        "guessing": "decoder guess",
        "hand_proofs": "HandProof check_proof",
        "paper": "lemmas",
        "subsets": "count find",
        "sweeps": "sweep",
    }
    __all__ = sorted(" ".join(_HOMES.values()).split())
    __getattr__, __dir__ = lazy_names(globals(), _HOMES)
