"""`find` and its result. It tries the lower bounds first, then the constructions, and then the search."""

import random
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count
from typing import Any, Literal

import numpy as np

from klp_exact._runtime.limits import limits
from klp_exact._runtime.progress import progress
from klp_exact._runtime.worker import INTERVAL, Worker
from klp_exact._support.arguments import integer, seconds
from klp_exact._support.digits import brief, decimal
from klp_exact._support.extras import require
from klp_exact._support.report import Report, Table
from klp_exact.arrays.constructions.building import construct
from klp_exact.arrays.strength.subsets import check_subset
from klp_exact.conditions.space import Space
from klp_exact.errors import InputError, LimitError
from klp_exact.families.base import Family, check_family, is_built_in
from klp_exact.families.products.ooa import as_array
from klp_exact.linalg.blocks import Indices
from klp_exact.subsets.finding import preparing
from klp_exact.subsets.finding.attempts import Attempt, Outcome, Searcher, run_attempt
from klp_exact.subsets.finding.preparing import Generator, check_fits

MAX_JOBS = 256
#: Seconds that c1, the LP bound and a construction may each take, whatever the budget.
_FREE = 2.0
_TRANSLATIONS = 200
_SHOWN_POINTS = 200


@dataclass(frozen=True, repr=False)
class Finding(Report):
    """The result of `find`, which is true if a subset Y was found.

    ``status`` is "found", "impossible" or "unknown", and ``reason`` explains it. A Y that was found has been
    checked exactly, and is listed in ``points``. ``size`` is the size of Y, or else the size that was asked
    for. No non-empty Y has fewer than ``lower`` points.
    """

    family: Family
    status: Literal["found", "impossible", "unknown"]
    size: int | None
    points: Sequence[Hashable] | None
    lower: int
    reason: str
    interrupted: bool = False

    def __bool__(self) -> bool:
        return self.status == "found"

    def to_json(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "size": None if self.size is None else decimal(self.size),
            "points": None if self.points is None else [_plain(point) for point in self.points],
            "lower": decimal(self.lower),
            "reason": self.reason,
            "interrupted": self.interrupted,
        }

    def _tables(self) -> list[Table]:
        rows = [("lower bound", brief(self.lower))]
        if self.size is not None:
            is_least = self and self.size == self.lower
            rows.insert(0, ("size", brief(self.size) + (" (the least possible)" if is_least else "")))
        tables = [Table(f"{self.family}: {self.status}", (), rows, [self.reason])]
        if self.points:
            rest = len(self.points) - _SHOWN_POINTS
            notes = [f"... and {rest} more, which you can get with -o or --json."] if rest > 0 else []
            tables.append(Table("Y", (), [(str(point),) for point in self.points[:_SHOWN_POINTS]], notes))
        return tables


def _plain(point: object) -> Any:
    if isinstance(point, np.generic):
        point = point.item()
    if isinstance(point, frozenset):
        return sorted(map(_plain, point), key=lambda e: (0, e, "") if type(e) is int else (1, 0, str(e)))
    if isinstance(point, tuple):
        return [_plain(entry) for entry in point]
    is_finite = isinstance(point, float) and np.isfinite(point)
    return point if point is None or is_finite or isinstance(point, int | str) else str(point)


def find(
    family: Family,
    size: int | None = None,
    *,
    budget: float = 60.0,
    seed: int = 0,
    jobs: int = 1,
    constructions: bool = True,
    on_found: Callable[[Sequence[Hashable]], object] | None = None,
    group: Iterable[Generator] | None = None,
) -> Finding:
    """Search for a subset Y of X that has the same averages on V as X.

    Y has ``size`` points if that is given, and is otherwise the smallest that the search finds. The search
    runs for at most ``budget`` seconds on ``jobs`` processes, and needs the extra ``find``. With one job, the
    same ``seed`` always makes the same attempts. ``on_found`` is called each time a smaller Y is found. After
    Ctrl-C the best Y so far is returned, if there is one.

    With ``group``, the search is only for a Y that each of these generators keeps, and its failure is
    "unknown". A generator is a map of points that permutes X, or lists the images of their positions.

    >>> from klp_exact.families import design, oa
    >>> find(oa(3, 4, 2)).size
    9
    >>> find(design(16, 6, 2), 8).reason
    "Fisher's inequality gives |Y| ≥ C(16,1) = 16."
    """
    check_family(family)
    size = None if size is None else integer("size", size, at_least=1)
    budget, seed, jobs = seconds("budget", budget), integer("seed", seed), integer("jobs", jobs, at_least=1)
    if jobs > MAX_JOBS:
        raise InputError(f"jobs must be at most {MAX_JOBS}, found {brief(jobs)}")
    run = _Run(family, size, budget, seed, on_found)
    try:
        with progress("finding Y"):
            run.bound()
            if group is not None:
                run.group = preparing.checked_group(family, run.points, group)
            elif constructions and run.is_open:
                run.construct()
            if run.is_open:
                run.search(jobs)
            if run.best is None and (size or run.lower) == family.size:
                check_fits(family)
                run.offer(list(family.points()), "Y is X itself")
    except KeyboardInterrupt:
        if run.best is None:
            raise
        return run.result("The search was interrupted", interrupted=True)
    except LimitError as error:
        if run.best is None and run.refutation is None and run.left > 0:
            raise
        return run.result(f"The search stopped at a limit ({error})")
    if run.group is not None and not run.is_open:
        return run.result("Only the subsets that the group keeps were searched")
    return run.result(f"The budget of {budget:g} s ran out")


@dataclass
class _Run:
    """What is known so far. The complement of a Y is another, so no search is for more than half of X."""

    family: Family
    size: int | None
    budget: float
    seed: int
    on_found: Callable[[Sequence[Hashable]], object] | None

    def __post_init__(self) -> None:
        self.deadline = time.monotonic() + self.budget
        self.wanted = None if self.size is None else min(self.size, self.family.size - self.size)
        self.step = self.lower = 1
        self.step_name, self.why_lower = "", "Y is not empty"
        self.refutation: str | None = None
        self.best: tuple[tuple[Hashable, ...], str] | None = None
        self.space: Space | None = None
        self.group: list[Indices] | None = None
        #: The solver has found that the group keeps no Y of a smaller size that is wanted.
        self.lower_in_group = 0

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def open_sizes(self) -> range:
        """The sizes that are still to be searched, as multiples of the step."""
        if self.wanted is None:
            most = min(self.family.size // 2, len(self.best[0]) - 1 if self.best else self.family.size)
            return range(max(self.lower, self.lower_in_group) // self.step, most // self.step + 1)
        is_settled = self.best or self.refutation or not self.wanted or self.lower_in_group > self.wanted
        return range(0) if is_settled else range(self.wanted // self.step, self.wanted // self.step + 1)

    @property
    def is_open(self) -> bool:
        return bool(self.open_sizes)

    @cached_property
    def points(self) -> Sequence[Hashable]:
        check_fits(self.family)
        return self.family.points() if is_built_in(self.family) else list(self.family.points())

    def bound(self) -> None:
        family, size = self.family, self.size
        if family._is_size_asserted():
            # No answer may rest on the user's word, and a listing checks it.
            check_fits(family)
            family.points()
        if size is not None and size > family.size:
            self.refutation = f"X has only {brief(family.size)} points, and Y may not repeat one"
        self.step, self.step_name, self.space = preparing.size_step(family, max(self.left / 3, _FREE))
        divisibility = f"the size of Y must be a multiple of {self.step_name}"
        if size is not None and size % self.step and not self.refutation:
            self.refutation = f"{divisibility}, and {brief(size)} is not"
        self.raise_lower(self.step, divisibility)
        for bound, reason in preparing.lower_bounds(
            family, _FREE if self.refutation else max(self.left / 4, _FREE)
        ):
            self.raise_lower(bound, reason)

    def raise_lower(self, bound: int, reason: str) -> None:
        if (rounded := -(-bound // self.step) * self.step) <= self.lower:
            return
        if rounded > bound:
            reason += f", and {self.step_name} divides |Y|"
        self.lower, self.why_lower = rounded, reason
        if self.wanted and self.wanted < rounded:
            self.refute(reason)
        if self.family.size < 2 * rounded and rounded < self.family.size:
            self.lower = self.family.size
            self.why_lower += "; the same holds for the complement of Y, unless that is empty"

    def refute(self, reason: str) -> None:
        if self.wanted and self.wanted != self.size:
            reason = f"the complement would be such a Y with {brief(self.wanted)} points, but {reason}"
        self.refutation = self.refutation or reason

    def offer(self, points: Sequence[Hashable], how: str) -> None:
        """Keep a proposal if it is better, and passes the exact check."""
        if self.size is not None and len(points) == self.wanted != self.size:
            left_out = set(points)
            points = [point for point in self.points if point not in left_out]
            how = f"Y is the complement of a smaller one. {how}"
        if (self.best and len(self.best[0]) <= len(points)) or self.size not in (None, len(points)):
            return
        if (check := check_subset(self.family, points)) and check.simple:
            self.best = tuple(points), how
            if self.on_found:
                self.on_found(self.best[0])

    def construct(self) -> None:
        if not is_built_in(self.family) or (family := as_array(self.family)) is None:
            return
        try:
            with limits(seconds=max(self.left / 2, _FREE)):
                built = construct(family.q, family.n, family.r, family.t)
                copies, rest = divmod(self.wanted or built.rows, built.rows)
                if rest or copies > _TRANSLATIONS:
                    return
                rows, rng = set(map(tuple, built.array.tolist())), random.Random(self.seed)
                for _ in range(4 * _TRANSLATIONS):
                    if len(rows) >= copies * built.rows:
                        break
                    shift = [rng.randrange(family.q) for _ in range(family.n * family.r)]
                    moved = list(map(tuple, ((built.array + shift) % family.q).tolist()))
                    if rows.isdisjoint(moved):
                        rows.update(moved)
        except LimitError:
            return
        union = f", as {copies} disjoint translates" if copies > 1 else ""
        self.offer(sorted(rows), f"It comes from the construction {built.construction}{union}")

    def search(self, jobs: int) -> None:
        """Search until the sizes are settled or the budget ends. Any other limit raises LimitError."""
        check_fits(self.family)
        if self.left <= 0:
            return
        try:
            require("ortools", extra="find", purpose="the search for Y")
        except ImportError as error:
            if self.best is None:
                raise
            raise LimitError(str(error)) from None
        try:
            with limits(seconds=max(self.left, INTERVAL)):
                self.make_attempts(jobs)
        except LimitError:
            if self.left > 0:
                raise

    def make_attempts(self, jobs: int) -> None:
        bell = threading.Event()
        with ExitStack() as stack:
            searcher = preparing.searcher_for(
                self.family, self.points, self.step, self.space, self.group or ()
            )
            advance = stack.enter_context(progress("attempts"))
            numbers, busy = count(), {}

            def give(worker: Worker, first: Searcher | None) -> None:
                busy[worker] = attempt = self.plan(next(numbers), searcher.has_group)
                worker.submit(partial(run_attempt, attempt, first))

            for worker in [stack.enter_context(closing(Worker(bell=bell))) for _ in range(jobs)]:
                give(worker, searcher)
            while self.is_open:
                sizes = self.open_sizes
                best = f", best {len(self.best[0])}" if self.best else ""
                with progress(f"size {sizes[0] * self.step}{best}"):
                    while self.open_sizes == sizes:
                        bell.wait(INTERVAL)
                        bell.clear()
                        for worker in [worker for worker in busy if worker.is_done(0)]:
                            self.take(busy[worker], worker.result())
                            advance()
                            if not self.is_open:
                                return
                            give(worker, None)

    def plan(self, number: int, has_group: bool) -> Attempt:
        """Every other attempt is for the least open size. The rest also take larger ones, to have some Y."""
        sizes, seed = self.open_sizes, f"{self.seed}/{number}"
        most = sizes[0]
        if number % 2:
            most = sizes[min(len(sizes) - 1, int(len(sizes) ** random.Random(seed + "/size").random()))]
        if not has_group:
            return Attempt(seed, sizes[0], most, 0.5 * 1.3 ** min(number, 60), uses_group=False)
        if self.group and number % 3 == 0:
            return Attempt(seed, sizes[0], most, 1 + 0.2 * number, uses_group=False)
        # The solver alone gets a small share: it is the only way to rule out a size that the bounds allow.
        period = 4 if self.family.size <= 250 else 16 if self.family.size <= 2500 else 256
        if number % period == period - 2:
            return Attempt(seed, sizes[0], most, 0.02 * (number + 2), uses_group=False)
        return Attempt(seed, sizes[0], most, 0.1 + 0.002 * number, uses_group=True)

    def take(self, attempt: Attempt, outcome: Outcome) -> None:
        if outcome.rows is not None:
            orbits = f"as {outcome.orbits} of the orbits of a group of symmetries"
            source = f"The solver CP-SAT found it {orbits if outcome.orbits else 'without using symmetries'}"
            if self.group is not None:
                source = "The solver CP-SAT found it as a union of orbits of the given group"
            if all(np.isin(images[outcome.rows], outcome.rows).all() for images in self.group or ()):
                self.offer([self.points[row] for row in outcome.rows.tolist()], source)
        elif outcome.verdict == "infeasible" and self.group is not None:
            self.lower_in_group = max(self.lower_in_group, (attempt.most + 1) * self.step)
        elif outcome.verdict == "infeasible":
            least, most = attempt.least * self.step, attempt.most * self.step
            word = "an exhaustive run of the solver CP-SAT, with no group, found no Y of size"
            caveat = "(the solver's word, with and without presolve, but with no certificate)"
            if self.wanted is not None:
                self.refute(f"{word} {most} {caveat}")
            if least <= self.lower:
                self.raise_lower(most + self.step, f"{word} {most} or any smaller size left open {caveat}")

    def result(self, why_stopped: str, *, interrupted: bool = False) -> Finding:
        family, bound = self.family, f"The lower bound is {brief(self.lower)}: {self.why_lower}."
        if self.best:
            points, how = self.best
            reason = f"{how}, and it is checked exactly. {bound}"
            if self.is_open or (self.size is None and len(points) > self.lower and self.lower_in_group):
                reason += f" {why_stopped}, so a smaller Y may exist."
            return Finding(family, "found", len(points), points, self.lower, reason, interrupted)
        if self.refutation:
            reason = f"{self.refutation[0].upper()}{self.refutation[1:]}."
            return Finding(family, "impossible", self.size, None, self.lower, reason)
        reason = f"{why_stopped} with no Y found, which proves nothing. {bound}"
        return Finding(family, "unknown", self.size, None, self.lower, reason)
