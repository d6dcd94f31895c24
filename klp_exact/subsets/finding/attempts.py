"""One attempt to find Y, in a worker process.

If Y is a union of orbits of a subgroup, the solver needs one variable for each orbit and not for each point.
Too small a subgroup leaves too many variables, and too large a one leaves no solution. The strategies are:

- `_climb` enlarges a random subgroup step by step, calls the solver once the orbits are few, and turns back
  when the equations have no solution.
- `_translations` starts that climb from a subgroup that only renames symbols, as a linear code does.
- `_next_classical` starts it from a cyclic, affine or projective group. A large family tries these first.
- `_without_group` gives the solver every point. Only this can show that no Y exists.

If the user gives a group, each climb starts from it, and `_without_group` takes its orbits for the points.

The constants are empirical, and affect only how soon Y is found. benchmarks/find.py measures that.
"""

import random
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from klp_exact.groups.orbits import orbit_labels
from klp_exact.linalg.blocks import Indices
from klp_exact.subsets.finding.actions import Action
from klp_exact.subsets.finding.equations import Equations, Verdict
from klp_exact.subsets.finding.representatives import Representatives
from klp_exact.subsets.finding.subgroups import Subgroup

_SUBGROUPS_IN_A_CLIMB = 16
_BRANCHES = 3
#: How many times the effort of an attempt may go into confirming its "infeasible".
_CONFIRMING = 10
#: Y is to be about this many orbits of the translations. Here and below, a value is drawn at random.
_COSETS = (1, 2, 4, 8, 8, 16, 32)
#: The numbers of orbits below which a climb calls the solver. Few are decided quickly; many hold more Y.
_ORBIT_LIMITS = (100,) * 6 + (200,) * 5 + (400,) * 3 + (800, 1600)
#: With `Representatives`, a group is passed over if one row for each orbit has more entries than this.
_MAX_ENTRIES, _MAX_ENTRIES_OF_GIVEN_GROUP = 1_500_000, 10_000_000


@dataclass(frozen=True)
class Attempt:
    """Look for m·step points, with m from ``least`` to ``most``.

    ``effort`` is in CP-SAT's deterministic seconds, so that a seed gives the same run under any load.
    """

    seed: str
    least: int
    most: int
    effort: float
    uses_group: bool


@dataclass(frozen=True)
class Outcome:
    """Only an attempt that draws no group is ever infeasible, and only if a run without presolve agrees."""

    verdict: Verdict
    rows: Indices | None = None
    orbits: int = 0


class Searcher:
    """Makes attempts, and remembers which subgroups have failed.

    Y is a union of the orbits that ``labels`` number. ``roots`` are the subgroups from which a climb
    starts, and each has those orbits. ``classical`` holds generators of groups to try first, in the action
    of the first root.
    """

    def __init__(
        self,
        equations: Equations | Representatives,
        labels: Indices,
        roots: list[Subgroup],
        classical: Sequence[list[Indices]] = (),
    ) -> None:
        self._equations, self._labels, self._roots, self._classical = equations, labels, roots, classical
        self.has_group = bool(roots)
        #: How many classical groups were tried for one size, and for a range of sizes.
        self._tried: Counter[bool] = Counter()
        self._failures: Counter[Hashable] = Counter()
        self._infeasible: set[Hashable] = set()
        self._effort_spent: dict[Hashable, float] = {}

    def run(self, attempt: Attempt) -> Outcome:
        self._attempt, self._rng = attempt, random.Random(attempt.seed)
        if attempt.uses_group:
            self._orbit_limit, self._left = self._rng.choice(_ORBIT_LIMITS), _SUBGROUPS_IN_A_CLIMB
            # Many attempts have failed by the time the effort is this high, so the groups may all be small.
            self._orbit_limit *= max(1, int(2 * attempt.effort))
            root = self._rng.choice(self._roots)
            if generators := self._next_classical():
                self._orbit_limit = max(self._orbit_limit, _ORBIT_LIMITS[-1])
                outcome = self._visit(Subgroup(root.action, generators))
            elif root.action.translations and not root.generators and self._rng.random() < 0.5:
                code = self._translations(root.action.translations)
                outcome = self._visit(Subgroup(root.action, code.generators, code))
            else:
                outcome = self._climb(root)
            return outcome or Outcome("undecided")
        return self._without_group(attempt)

    def _next_classical(self) -> list[Indices] | None:
        """Each in turn, and after that one now and then."""
        is_one_size = self._attempt.least == self._attempt.most
        tried = self._tried[is_one_size]
        if not self._classical or (tried >= len(self._classical) and self._rng.random() > 0.2):
            return None
        self._tried[is_one_size] += 1
        return self._classical[tried % len(self._classical)]

    def _on_orbits(
        self, labels: Indices, generators: list[Indices], max_entries: int
    ) -> tuple[Equations, Indices] | None:
        if isinstance(self._equations, Equations):
            return self._equations.on_orbits(labels, self._attempt.most)
        return self._equations.on_orbits(labels, generators, self._attempt.most, max_entries)

    def _without_group(self, attempt: Attempt) -> Outcome:
        given = self._roots[0].generators if self._roots else []
        max_entries = _MAX_ENTRIES_OF_GIVEN_GROUP if given else _MAX_ENTRIES
        if (reduced := self._on_orbits(self._labels, given, max_entries)) is None:
            return Outcome("undecided")
        system, kept = reduced
        solve = partial(system.solve, attempt.least, attempt.most, random_seed=self._rng.getrandbits(31))
        verdict, chosen = solve(max_deterministic_time=attempt.effort)
        if verdict == "infeasible":
            # CP-SAT's presolve has called feasible models infeasible, so only a run without it is believed.
            verdict, chosen = solve(
                max_deterministic_time=_CONFIRMING * attempt.effort, cp_model_presolve=False
            )
        rows = np.flatnonzero(np.isin(self._labels, kept[chosen]))
        return Outcome(verdict, rows if verdict == "solved" else None)

    def _translations(self, action: Action) -> Subgroup:
        """A group that is like a good code, so that Y may be a few of its cosets."""
        size = self._attempt.most * self._equations.step
        longest = size // self._rng.choice(_COSETS)
        group, noise = Subgroup(action), self._rng.choice((0.01, 0.01, 0.2))
        # On average an element fixes one feature in each orbit. In a simplex code, all but 1 fix that many.
        average = (orbit_labels(action.generators, action.degree).max() + 1) / action.degree
        share = self._rng.choice((0.0, average, average))
        while larger := group.extensions(self._rng, noise=noise, samples=60, share=share):
            fitting = (
                g for g in larger if group.labels.max() > g.labels.max() and g.longest_orbit <= longest
            )
            if (chosen := next(fitting, None)) is None:
                break
            group = chosen
        return group

    def _climb(self, group: Subgroup) -> Outcome | None:
        branches = 0
        for larger in group.extensions(self._rng):
            if self._left <= 0 or branches == _BRANCHES:
                break
            # A kind that keeps failing is tried less and less, but never ruled out.
            if self._rng.random() * (1 + self._failures[self._kind(larger)]) ** 2 > 1:
                continue
            self._left -= 1
            if larger.labels.max() < group.labels.max():
                branches += 1
                if outcome := self._visit(larger):
                    return outcome
        return None

    def _kind(self, group: Subgroup) -> Hashable:
        return self._attempt.most, group.kind

    def _visit(self, group: Subgroup) -> Outcome | None:
        least, most = self._attempt.least, self._attempt.most
        if (reduced := self._on_orbits(group.labels, group.generators, _MAX_ENTRIES)) is None:
            return self._climb(group)
        system, kept = reduced
        key = least, most, system.fingerprint()
        if key not in self._infeasible and (not len(kept) or system.fails_at_once(least, most)):
            self._infeasible.add(key)
        is_small = len(kept) <= self._orbit_limit
        outcome = self._solve(group, system, kept, key) if is_small else None
        if key in self._infeasible:
            # Every larger group is infeasible too, so the climb turns back.
            self._failures[self._kind(group)] += 1
            return None
        outcome = outcome or self._climb(group)
        if outcome is None and not is_small and len(kept) <= 2 * self._orbit_limit:
            return self._solve(group, system, kept, key)
        return outcome

    def _solve(self, group: Subgroup, system: Equations, kept: Indices, key: Hashable) -> Outcome | None:
        attempt = self._attempt
        if key in self._infeasible or attempt.effort < 1.5 * self._effort_spent.get(key, 0):
            return None
        verdict, chosen = system.solve(
            attempt.least,
            attempt.most,
            max_deterministic_time=attempt.effort,
            random_seed=self._rng.getrandbits(31),
            # On systems this small, these cost more than they save.
            symmetry_level=0,
            cp_model_probing_level=0,
            max_presolve_iterations=1,
            cut_level=0,
        )
        if verdict == "solved":
            return Outcome(verdict, np.flatnonzero(np.isin(group.labels, kept[chosen])), len(chosen))
        if verdict == "infeasible":
            self._infeasible.add(key)
        self._effort_spent[key] = attempt.effort
        if verdict == "undecided":
            self._left -= 2
        return None


_searcher: list[Searcher] = []


def run_attempt(attempt: Attempt, searcher: Searcher | None) -> Outcome:
    """A worker gets its searcher with its first attempt, and keeps it."""
    if searcher is not None:
        _searcher[:] = [searcher]
    return _searcher[0].run(attempt)
