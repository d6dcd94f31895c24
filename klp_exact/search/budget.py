"""How much work a search may do.

Work is counted and not timed, so a search ends at the same step in every run, however busy the machine is.
Each step announces its cost first, from the sizes of its operands. The formulas that do so are fitted to
processor microseconds on one core, on the instances of `benchmarks/recorded.py`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import TypeVar

from klp_exact._runtime.guard import guarded
from klp_exact._runtime.limits import limits
from klp_exact.errors import LimitError

T = TypeVar("T")

#: The clock ends a search that takes this many times its counted seconds, and `_GRACE` seconds more.
_SLACK = 2.0
_GRACE = 3.0
#: Counted microseconds between two looks at the clock.
_GLANCE = 2000
#: A first bound may overdraw the budget by this part of it, or by this many microseconds.
_OVERDRAFT, _LEAST_OVERDRAFT = 0.25, 5e5
#: The same for the work that a search may do after its last gain.
_PATIENCE, _LEAST_PATIENCE = 0.2, 1.5e6
#: With all its overdrafts, the work stays within this many budgets, less the microseconds that the searches'
#: libraries take to load. A budget that is smaller than `_LEAST_TOTAL` may be overdrawn up to that.
_TOTAL, _LOADING, _LEAST_TOTAL = 1.3, 3e5, 1e6
#: This much of that total is always kept for overdrafts.
_LEAST_CREDIT = 2e5
_LONGEST_CAP = 1e9


def _load(library: str) -> None:
    import_module(library)


class OutOfWork(Exception):
    """The next step does not fit in what is left of an allowance."""


class Allowance:
    """The work that is ``left``, in any unit. With a ``refusal``, running out is a `LimitError`."""

    def __init__(self, left: float, refusal: str | None = None) -> None:
        self.left, self._refusal = left, refusal

    def allows(self, cost: float) -> bool:
        return cost <= self.left

    def spend(self, cost: float) -> None:
        """Announce a step, or raise `OutOfWork` if it does not fit."""
        if cost > self.left:
            raise LimitError(self._refusal) if self._refusal else OutOfWork
        self.left -= cost


class Budget(Allowance):
    """The allowance of one instance, given in seconds and spent in microseconds, which its searches share.

    The clock is only a backstop for a cost that was misjudged. It reads processor time, and runs only inside
    a `share`, so that neither other programs nor the work on the lattice move it.
    """

    def __init__(self, seconds: float) -> None:
        given = min(seconds, _LONGEST_CAP) * 1e6
        total = max(_TOTAL * given - _LOADING, _LEAST_TOTAL)
        super().__init__(min(given, total - _LEAST_CREDIT))
        #: All the microseconds counted so far.
        self.spent = 0.0
        #: What a first bound may take even when other searches have spent the rest.
        self.overdraft = max(_OVERDRAFT * self.left, _LEAST_OVERDRAFT)
        #: A search that has gained nothing for this many microseconds ends.
        self.patience = max(_PATIENCE * self.left, _LEAST_PATIENCE)
        #: What is left for all overdrafts together.
        self._credit = total - self.left
        #: While a share is open, the value of `spent` at which the budget and the credit are both gone.
        self._ceiling = 0.0
        self._next_glance = 0.0
        self._clock_left = _SLACK * seconds + _GRACE
        #: While a share is open, the processor time at which the backstop falls.
        self._deadline: float | None = None

    @property
    def seconds_left(self) -> float:
        return self.left / 1e6

    def spend(self, cost: float) -> None:
        """Announce a step. If it does not fit, leave the enclosing `share` instead."""
        if self.spent + cost >= self._next_glance and self._deadline is not None:
            if time.thread_time() > self._deadline:
                raise OutOfWork
            self._next_glance = self.spent + _GLANCE
        super().spend(cost)
        self.spent += cost

    def call(self, compute: Callable[[], T], *, seconds: float, size: int, library: str = "flint") -> T:
        """`guarded`, except that the clock stops a call that far outlasts the share, and ends the share."""
        if self._deadline is None:
            return guarded(compute, seconds=seconds, size=size)
        # Load the library first, off the clock. With a cap and the same estimates, `guarded` does that in the
        # process that will compute, and starts it if need be.
        loading = time.thread_time()
        with limits(seconds=_LONGEST_CAP):
            guarded(partial(_load, library), seconds=seconds, size=size)
        self._deadline += time.thread_time() - loading
        cap = min(_SLACK * self.seconds_left + min(seconds, self.spent / 1e6) + _GRACE, _LONGEST_CAP)
        started = time.monotonic()
        try:
            with limits(seconds=cap):
                return guarded(compute, seconds=seconds, size=size)
        except LimitError:
            if time.monotonic() - started < cap:
                raise
            self.spent, self.left = self.spent + self.left, 0
            raise OutOfWork from None

    @contextmanager
    def share(self, fraction: float = 1.0, *, at_least: float = 0.0) -> Iterator[None]:
        """A block that may use this part of what is left, and ends quietly when that is spent.

        It gets ``at_least`` microseconds, so that a small instance is served whatever the budget, as long as
        the credit for overdrafts lasts.
        """
        left, spent, is_outermost = self.left, self.spent, self._deadline is None
        if is_outermost:
            self._deadline = time.thread_time() + self._clock_left
            self._ceiling = spent + left + self._credit
        self.left = max(fraction * left, min(at_least, self._ceiling - spent))
        try:
            yield
        except OutOfWork:
            pass
        finally:
            self.left = max(0.0, left - (self.spent - spent))
            if is_outermost and self._deadline is not None:
                self._credit = max(0.0, min(self._credit, self._ceiling - self.spent))
                self._clock_left, self._deadline = self._deadline - time.thread_time(), None
