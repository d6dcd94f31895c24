"""A sweep from start to end: what is left to do, who does it, and where it is saved."""

import itertools
import os
import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from klp_exact._runtime.files import StrPath, check_writable
from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import integer, seconds
from klp_exact._support.report import Report, Table
from klp_exact.claims.predicates import Statement
from klp_exact.conditions.solver import Method, check_method
from klp_exact.errors import InputError
from klp_exact.families import Family
from klp_exact.families.grid import Values
from klp_exact.families.registry import Source
from klp_exact.sweeps.cluster import run_on_cluster
from klp_exact.sweeps.instances import Instances, needs_digest, subject_of
from klp_exact.sweeps.journal import open_journal
from klp_exact.sweeps.records import Record, identity, is_open, label
from klp_exact.sweeps.refining import spent_budget
from klp_exact.sweeps.resuming import Resumption
from klp_exact.sweeps.shipping import packed
from klp_exact.sweeps.tables import Output
from klp_exact.sweeps.tasks import Outcomes, Task, run_locally

_FAILURES_SHOWN = 10


@dataclass(frozen=True, repr=False)
class SweepResult(Report):
    """The result of `sweep`.

    ``records`` holds the journal's line for each instance of the grid. ``computed`` counts the instances
    that this call ran; the others were already saved.
    """

    family: str
    output: str
    journal: str
    computed: int
    records: Sequence[Mapping[str, Any]]

    @property
    def failures(self) -> Sequence[Mapping[str, Any]]:
        """The records whose status is not ``ok``, from this call or an earlier one."""
        return tuple(record for record in self.records if record["status"] != "ok")

    def to_json(self) -> dict[str, Any]:
        return {
            "family": self.family,
            "output": self.output,
            "journal": self.journal,
            "instances": len(self.records),
            "computed": self.computed,
            "resumed": len(self.records) - self.computed,
            "intervals": sum(map(is_open, self.records)),
            "failures": [
                {key: record[key] for key in ("parameters", "status", "reason")} for record in self.failures
            ],
        }

    def _tables(self) -> list[Table]:
        failures = self.failures
        counts = {
            "instances": len(self.records),
            "computed now": self.computed,
            "already saved": len(self.records) - self.computed,
            "failed": len(failures),
        }
        title = f"Sweep of {self.family} in {self.output}"
        advice = []
        if intervals := list(filter(is_open, self.records)):
            counts["with an interval"] = len(intervals)
            advice = ["The formulas give only an interval; --method generic, in another file, searches."]
            if budgets := [spent_budget(record) for record in intervals if record["method"] != "structured"]:
                advice = [
                    f"--refine with a --budget above {max(budgets):g} runs the rows with an interval again."
                ]
        tables = [Table(title, (), [(name, str(count)) for name, count in counts.items()], advice)]
        if failures:
            rows = [(label(r), r["status"], r["reason"]) for r in failures[:_FAILURES_SHOWN]]
            more = [f"{len(failures) - len(rows)} more are in the file."] if len(failures) > len(rows) else []
            notes = [*more, "--retry-failed runs them again."]
            tables.append(Table("", ("instance", "status", "reason"), rows, notes))
        return tables


def sweep(
    family: Source | Family,
    ranges: Mapping[str, Values] | None = None,
    *,
    output: StrPath,
    where: Statement | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    method: Method = "auto",
    budget: float = 10.0,
    timeout: float | None = None,
    certificates: StrPath | None = None,
    retry_failed: bool = False,
    refine: bool = False,
    columns: str | Sequence[str] | None = None,
    booktabs: bool = False,
) -> SweepResult:
    """`analyze` each valid instance of a grid that ``output`` does not hold yet, and save it as it arrives.

    ``family`` is a name or a function, with ``ranges`` for its parameters, or one `Family`. ``where`` is a
    condition on the parameters, or a list of them, written as for `claim`. Up to ``jobs`` instances run at
    once, in local processes or on the Dask cluster at ``scheduler``. One that fails, or takes more than
    ``timeout`` seconds, is recorded, and runs again only with ``retry_failed``. With ``refine``, one that is
    still an interval after a smaller ``budget`` runs again. ``certificates`` is a folder that gets a
    certificate for each instance. A saved row of a function is computed again if the function now returns
    another family.

    ``output`` ends in ``.jsonl``, ``.csv``, ``.md`` or ``.tex``. The last two are made to fit a page;
    ``columns`` names their columns or is ``"all"``, and ``booktabs`` takes the rules of that LaTeX package.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = sweep("oa", {"q": 2, "n": 3, "t": "1..3"}, output=f"{folder}/oa.csv")
    >>> [record["dim_V"] for record in result.records]
    ['4', '7', '8']
    """
    path = _path("output", output)
    folder = None if certificates is None else _path("certificates", certificates)
    jobs = None if jobs is None else integer("jobs", jobs, at_least=1)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address, tcp://HOST:PORT, found {reprlib.repr(scheduler)}")
    if timeout is not None and not (timeout := seconds("timeout", timeout)):
        raise InputError("timeout must be more than 0 seconds, found 0")
    method = check_method(method)
    budget = seconds("budget", budget)
    subject = subject_of(family, ranges)
    files = Output(path, subject, columns, booktabs)
    # The function is packed before its first call, so that no cached results travel with it.
    sent = family if isinstance(family, Family | str) else packed(family)
    instances = Instances(family, ranges, subject, where)
    template = Task({}, sent, method, budget, timeout, folder is not None, needs_digest=needs_digest(family))
    execute = run_locally if scheduler is None else partial(run_on_cluster, address=scheduler)
    with open_journal(files.journal, subject, method) as journal:
        if files.is_table:
            files.check_table(has_records=bool(journal.records))
        saved = Resumption(family, journal, folder, retry_failed, refine)
        try:
            computed, records = _run(instances, template, partial(execute, jobs=jobs), saved)
            if files.is_table:
                saved.check_the_rest()
        finally:
            if files.is_table and journal.records:
                files.check_table(has_records=True)
                files.write_table(saved.table_rows())
    return SweepResult(subject.name, str(path), str(files.journal), computed, records)


def _path(name: str, value: StrPath) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"{name} must be a path, found {reprlib.repr(value)}")
    return Path(value)


def _run(
    instances: Instances, template: Task, execute: Callable[[Iterator[Task]], Outcomes], saved: Resumption
) -> tuple[int, tuple[Record, ...]]:
    """How many instances ran, and the record of each wanted one."""
    records: dict[str, Record] = {}
    computed = 0
    with progress("Sweep", len(instances)) as advance:

        def unfinished() -> Iterator[Task]:
            for instance in instances:
                if not instances.is_wanted(instance):
                    advance()
                elif task := saved.what_is_left(replace(template, instance=instance)):
                    yield task
                else:
                    records[identity(instance)] = saved.journal.records[identity(instance)]
                    advance()

        tasks = unfinished()
        # With nothing left to do, no scheduler is needed.
        if first := next(tasks, None):
            with closing(execute(_once_taken(saved.folder, itertools.chain([first], tasks)))) as outcomes:
                for task, outcome in outcomes:
                    records[identity(task.instance)] = saved.save(task, outcome)
                    computed += 1
                    advance()
    if not records:
        raise instances.none_wanted()
    return computed, tuple(records[key] for key in map(identity, instances.by_size()) if key in records)


def _once_taken(folder: Path | None, tasks: Iterator[Task]) -> Iterator[Task]:
    """The tasks. The folder for their certificates is made when there is someone to take the first."""
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {folder}: {error.strerror or error}") from error
        check_writable(folder / "certificate.json")
    yield from tasks
