"""Schmidt and Weiß's proof, checked step by step from its definitions.

The paper is arXiv:2109.01586; see docs/klp-theorem.md#references.
"""

from klp_exact.hand_proofs.steps import Step
from klp_exact.paper.report import LemmaReport, lemmas

__all__ = ["LemmaReport", "Step", "lemmas"]
