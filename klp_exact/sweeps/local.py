"""The executor on this machine."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from multiprocessing.connection import wait

from klp_exact.sweeps.tasks import Outcome, Task
from klp_exact.sweeps.worker import Worker


class LocalExecutor:
    """Up to ``jobs`` worker processes; by default, one for each processor that this process may use."""

    def __init__(self, jobs: int | None) -> None:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self._jobs = jobs or usable or 1
        self._workers: list[Worker] = []

    def outcomes(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        waiting = deque(tasks)
        while waiting or self._workers:
            while waiting and len(self._workers) < self._jobs:
                self._workers.append(Worker())
                self._workers[-1].submit(waiting.popleft())
            ready = wait([worker.connection for worker in self._workers])
            for worker in [worker for worker in self._workers if worker.connection in ready]:
                yield worker.task, worker.outcome()
                if waiting and not worker.closed:
                    worker.submit(waiting.popleft())
                else:
                    worker.close()
                    self._workers.remove(worker)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
