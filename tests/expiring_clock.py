"""A clock that expires at its first reading, then at its second, and so on."""

import os
import threading
import time
from importlib import import_module

import pytest

#: So long that only the jump ever ends it.
BUDGET = 1e6
_READERS = (
    "_runtime.limits",
    "search.budget",
    "subsets.counting.exact",
    "subsets.finding.finding",
)


class _Clock:
    def __init__(self, at, jump):
        self.at, self.jump, self.readings = at, jump, 0

    def _offset(self):
        # The thread that watches a limit reads the clock at no fixed step.
        self.readings += threading.current_thread() is threading.main_thread()
        return self.jump * (self.readings >= self.at)

    def monotonic(self):
        return time.monotonic() + self._offset()

    def thread_time(self):
        return time.thread_time() + self._offset()


def under_every_expiry(compute, *, every=40):
    """The results of ``compute(BUDGET)`` as the clock jumps at each reading in turn, and then at none.

    One jump ends the whole budget. The other ends only a step's share, so that the fall-back has time to go
    wrong. Past ``every`` readings only a sample is taken, unless KLP_EVERY_EXPIRY is set.
    """
    results = []
    for jump in (3 * BUDGET, 0.45 * BUDGET):
        at = 1
        while True:
            clock = _Clock(at, jump)
            with pytest.MonkeyPatch.context() as patch:
                for name in _READERS:
                    patch.setattr(import_module(f"klp_exact.{name}"), "time", clock)
                # A search then looks at the clock before each of its steps.
                patch.setattr("klp_exact.search.budget._GLANCE", 0)
                results.append(compute(BUDGET))
            if clock.readings < at:
                break
            at += 1 if at < every or os.environ.get("KLP_EVERY_EXPIRY") else at
    return results
