"""How long a search may go on."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Spent(Exception):
    pass


class Budget:
    """Seconds on the clock or, when ``repeatable``, seconds as estimated from counts of operations.

    A repeatable budget ends at the same step in every run. Costs are given in microseconds. The clock runs
    only inside a `share`, so work that is needed whatever the budget does not use it up.
    """

    def __init__(self, seconds: float, *, repeatable: bool = False) -> None:
        self.repeatable = repeatable
        self._used = 0.0
        self._end = seconds
        self._running_since: float | None = None

    def _now(self) -> float:
        return self._used + (0.0 if self._running_since is None else time.monotonic() - self._running_since)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._end - self._now())

    def allows(self, cost: float) -> bool:
        return cost < self.seconds_left * 1e6

    def spend(self, cost: float) -> None:
        """Announce a step. If it does not fit, leave the enclosing `share` instead."""
        if not self.allows(cost):
            raise _Spent
        if self.repeatable:
            self._used += cost / 1e6

    @contextmanager
    def share(self, fraction: float = 1.0) -> Iterator[None]:
        """A block that may use this part of what is left, and ends quietly when that is spent."""
        starts_clock = self._running_since is None and not self.repeatable
        if starts_clock:
            self._running_since = time.monotonic()
        end, self._end = self._end, self._now() + fraction * self.seconds_left
        try:
            yield
        except _Spent:
            pass
        finally:
            self._end = end
            if starts_clock:
                self._used, self._running_since = self._now(), None
