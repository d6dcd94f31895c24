"""What a sweep is of, and which of its instances are wanted."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from klp_exact._support.digits import brief
from klp_exact.claims.predicates import Predicate, Statement, condition, may_hold
from klp_exact.claims.values import point
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families import Family
from klp_exact.families.base import BUILT_IN, check_family, family_name, is_labelled
from klp_exact.families.grid import Grid, Values
from klp_exact.families.registry import Source, parameter_names, source_name
from klp_exact.families.user_code.calling import with_defaults
from klp_exact.sweeps.digests import Definition
from klp_exact.sweeps.records import Record, Subject, label

# A function is called for about this long before the instances that it gave are run.
_ROUND_SECONDS = 1.0


def subject_of(family: Source | Family, ranges: Mapping[str, Values] | None) -> Subject:
    if isinstance(family, str):
        return Subject(family, parameter_names(family))
    if callable(family) and not isinstance(family, Family):
        name = source_name(family)
        names = tuple(
            with_defaults(family, ranges) if isinstance(ranges, Mapping) else parameter_names(family)
        )
        return Subject(name, names, {"name": name, "parameters": sorted(names), "kind": "function"})
    check_family(family)
    if ranges:
        raise InputError(f"ranges go with a function or the name of a family, not with the instance {family}")
    name, names = family_name(family), tuple(family.parameters)
    if is_labelled(family) and (Definition(family).is_data or name not in (*BUILT_IN, "matrix")):
        return Subject(name, (*names, "matrix_sha256"), {"name": name, "parameters": sorted(names)})
    return Subject(name, (*names, "matrix_sha256") if name == "matrix" else names)


def needs_digest(family: Source | Family) -> bool:
    """Whether the keys that identify an instance leave open what its analysis says."""
    if isinstance(family, Family):
        return Definition(family).needs_digest()
    return not isinstance(family, str)


class Instances:
    """The keys that identify each instance. A function is called only as the instances are taken."""

    def __init__(
        self,
        family: Source | Family,
        ranges: Mapping[str, Values] | None,
        subject: Subject,
        where: Statement | None,
    ) -> None:
        self._name = subject.name
        self._keys: Record = {"source": subject.source} if subject.source else {}
        self._points: Grid | list[Record]
        if isinstance(family, Family):
            self._points = [given := family.parameters]
            self._wanted = _condition(where, [name for name, value in given.items() if type(value) is int])
            _check_sizes(given)
            if "matrix_sha256" in subject.parameters:
                # The parameters of a matrix do not fix its entries.
                self._keys["matrix_sha256"] = Definition(family).matrix_digest()
        else:
            self._points = Grid(family, ranges, _ROUND_SECONDS)
            self._wanted = _condition(where, self._points.names)
            _check_sizes(self._points.axes)
            self._points.start(partial(may_hold, self._wanted))

    def __len__(self) -> int:
        """An upper bound, since a function may yet refuse some points."""
        return len(self._points)

    def __iter__(self) -> Iterator[Record]:
        return map(self._instance, self._points)

    def by_size(self) -> Iterator[Record]:
        return map(
            self._instance, self._points.complete() if isinstance(self._points, Grid) else self._points
        )

    def _instance(self, parameters: Record) -> Record:
        return {"family": self._name, "parameters": parameters, **self._keys}

    def is_wanted(self, instance: Record) -> bool:
        try:
            return not self._wanted or bool(
                self._wanted.decide(lambda name: point(instance["parameters"][name]))
            )
        except KLPError as error:
            raise type(error)(f"the condition at {label(instance)}: {error}") from error

    def none_wanted(self) -> InputError:
        return InputError(f"no instance of the grid meets the condition {self._wanted and self._wanted.text}")


def _condition(where: Statement | None, names: Sequence[str]) -> Predicate | None:
    wanted = condition(where, names)
    if wanted and (computed := sorted(set(wanted.names) - set(names))):
        raise InputError(f"the condition of a sweep may use only the parameters, found {computed[0]}")
    return wanted


def _check_sizes(parameters: Any) -> None:
    """Parameters are JSON numbers, and other readers would round a large one."""
    if isinstance(parameters, dict | list):
        for value in parameters.values() if isinstance(parameters, dict) else parameters:
            _check_sizes(value)
    elif isinstance(parameters, int) and abs(parameters) > 2**53:
        raise LimitError(f"the limit for a parameter of a sweep is 2^53, found {brief(parameters)}")
