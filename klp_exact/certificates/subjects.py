"""What a certificate is about: the labels and size that go into a file, and the family read from one."""

import json
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpz

from klp_exact._support.digits import decimal
from klp_exact.certificates.encoding import Draft, Json
from klp_exact.families.base import BUILT_IN, Family
from klp_exact.families.explicit import MatrixFamily
from klp_exact.families.labels import are_numbered, label_text
from klp_exact.families.orbits.action import Action
from klp_exact.families.orbits.family import OrbitFamily
from klp_exact.linalg import blocks

_MAX_LABEL_BYTES = 4_000_000


def label_texts(labels: Sequence[Hashable]) -> list[str] | None:
    """None if they say nothing: they are the positions, repeat, or hold addresses. OverflowError if long."""
    if are_numbered(labels):
        return None
    texts, room = [], _MAX_LABEL_BYTES
    for label in labels:
        texts.append(label_text(label))
        if (room := room - len(json.dumps(texts[-1]))) < 0:
            raise OverflowError
    if all(text == str(i) for i, text in enumerate(texts)) or len(set(texts)) < len(texts):
        return None
    return None if any(re.search(" at 0x[0-9a-fA-F]+>", text) for text in texts) else texts


def described(draft: Draft, family: Family, version: int) -> Draft:
    """The draft with the labels of a user's family, and a lower bound on |X| where it does not list X."""
    kind = draft.instance["family"]
    if kind not in ("matrix", "orbit"):
        return draft
    draft = replace(draft, instance=dict(draft.instance), notes=list(draft.notes))
    if version < 3:
        if kind == "orbit" or not are_numbered(family.functions()):
            lost = "The labels and the lower bound on |X|" if kind == "orbit" else "The labels"
            draft.notes.append(f"{lost} are left out: they need format version 3.")
        return draft
    listed = {"functions": family.functions()} | ({"points": family.points()} if kind == "matrix" else {})
    for key, labels in listed.items():
        try:
            if texts := label_texts(labels):
                draft.instance.setdefault("labels", {})[key] = texts
        except OverflowError:
            draft.notes.append(f"The labels of the {key} are left out: they pass {_MAX_LABEL_BYTES} bytes.")
    if kind == "orbit" and "conditions" in draft.claims:
        family._proven_sizes()  # refuses a given size that the chain disproves
        chain = family._chain
        draft.claims = {"size_X_at_least": decimal(chain.bound)} | draft.claims
        draft.evidence = draft.evidence | {"chain": [{"column": b, "words": w} for b, w in chain.levels]}
    return draft


def stored_family(instance: Json) -> Family:
    """The family of an instance that the checker has accepted. Its labels stay in the file."""
    name, parameters = instance["family"], instance["parameters"]
    if name == "orbit":
        generators = [np.array(images, dtype=np.intp) for images in instance["generators"]]
        return OrbitFamily(Action(range(parameters["columns"]), _vector(instance["row"]), generators))
    if name != "matrix":
        return BUILT_IN[name]._from_parameters(parameters)
    family = MatrixFamily(blocks.from_sparse_rows([*map(_vector, instance["matrix"])], parameters["columns"]))
    if "basis" in instance:
        rows = [*map(_vector, instance["basis"])]
        rank = 1 + max(max(row, default=-1) for row in rows)
        family._basis = MatrixFamily(blocks.from_sparse_rows(rows, rank))
    return family


def _vector(pairs: Sequence[Sequence[Any]]) -> dict[int, int]:
    return {position: int(fmpz(value)) for position, value in pairs}
