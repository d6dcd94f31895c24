"""Which saved rows still hold, what is left to do, and how a new result joins them."""

import logging
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from klp_exact._runtime.files import replacing
from klp_exact._support.report import printable
from klp_exact.errors import KLPError
from klp_exact.families import Family
from klp_exact.families.registry import Source, named_family
from klp_exact.families.user_code import UserCodeError
from klp_exact.sweeps.digests import Definition
from klp_exact.sweeps.instances import needs_digest
from klp_exact.sweeps.journal import Journal, sync_folder
from klp_exact.sweeps.records import DIGEST, Record, analysis_in, identity, label, new_record
from klp_exact.sweeps.refining import clashes, may_narrow, narrowed, spent_budget, would_widen
from klp_exact.sweeps.tasks import Outcome, Task

_warn = logging.getLogger(__name__).warning


@dataclass
class Resumption:
    """Compares a journal with the family as it is now. A row is never removed, only replaced."""

    family: Source | Family
    journal: Journal
    folder: Path | None
    retry_failed: bool
    refine: bool
    _current: set[str] = field(default_factory=set)
    _has_changed: bool = False

    def what_is_left(self, task: Task) -> Task | None:
        """The part of the task that the journal does not hold."""
        record = self.journal.records.get(identity(task.instance))
        if record is None:
            return task
        if not self._confirm(record):
            # A row with no digest may well be of this family, and then should not lose its refinement.
            return task if DIGEST in record else replace(task, budget=max(task.budget, spent_budget(record)))
        task = replace(task, is_confirmed=True, saved_digest=record.get(DIGEST))
        may_run = self.retry_failed or record["status"] == "ok"
        if self.refine and may_run and may_narrow(record, task.budget):
            return task
        is_due = self._lacks_certificate(record) if record["status"] == "ok" else self.retry_failed
        return replace(task, known=analysis_in(record)) if is_due else None

    def _lacks_certificate(self, record: Record) -> bool:
        if self.folder is None:
            return False
        # A file that the row does not name may be of the family before it changed.
        is_doubtful = DIGEST in record and "certificate" not in record
        return is_doubtful or not os.path.isfile(self.folder / _certificate_name(record))

    def _confirm(self, record: Record) -> bool:
        """Whether the row is of the family as it is now."""
        if DIGEST in record:
            is_current = str(record[DIGEST]) == self._digest_now(record)
            self._has_changed |= not is_current
        elif record["version"] < 3 or "dim_V" in record:
            is_current = not needs_digest(self.family)
        else:
            # It failed before it had a digest. Only a limit that is no longer met is known to be outdated.
            is_outdated = record["status"] == "limit" and self._digest_now(record) is not None
            is_current = needs_digest(self.family) and not is_outdated
        if is_current:
            self._current.add(identity(record))
        return is_current

    def _digest_now(self, record: Record) -> str | None:
        if not needs_digest(self.family):
            return None
        try:
            built = named_family(self.family, record["parameters"])
        except (KLPError, MemoryError):
            return None
        return Definition(built).instance_digest(record["options"]["method"])

    def save(self, task: Task, outcome: Outcome) -> Record:
        """Save the outcome unless that would lose a result. Return the record that stands for it."""
        if outcome.is_users_fault:
            raise UserCodeError(f"{outcome.reason} (at {label(task.instance)})")
        key, reason = identity(task.instance), printable(outcome.reason)
        earlier = self.journal.records.get(key, {})
        is_same = task.is_confirmed and outcome.digest in (None, task.saved_digest)
        is_refining = is_same and "dim_V" in earlier and not task.known
        if is_refining and not outcome.analysis:
            _warn("%s keeps its intervals: %s", label(earlier), reason)
            return earlier
        file = self.folder / _certificate_name(task.instance) if self.folder and outcome.certificate else None
        record = new_record(task, outcome, file.name if file else None)
        is_cut_short = outcome.status in ("timeout", "crashed") and not outcome.analysis
        if is_cut_short and "dim_V" in earlier and DIGEST not in earlier:
            _warn("%s keeps its saved row, which is not confirmed: %s", label(earlier), reason)
            return record
        if is_refining:
            record = narrowed(earlier, record)
        elif is_same and task.known:
            # The values were found earlier, with the options and the release of that time.
            record |= {name: earlier[name] for name in ("options", "klp_exact") if name in earlier}
        has_certificate = is_refining and "certificate" in earlier
        # The certificate goes first, so that no line names a file that is not there.
        if file and outcome.certificate and not (has_certificate and would_widen(file, outcome.certificate)):
            with replacing(file) as stream:
                stream.write(outcome.certificate)
            sync_folder(file.parent)
        if "dim_V" in earlier and key not in self._current:
            self._has_changed |= "dim_V" not in record or bool(clashes(earlier, record))
        self.journal.add(record)
        self._current.add(key)
        return record

    def check_the_rest(self) -> None:
        """The table also shows the rows outside the grid, so they must not be another family's either."""
        if not isinstance(self.family, Family):
            for key, record in self.journal.records.items():
                if key not in self._current:
                    self._confirm(record)

    def table_rows(self) -> list[Record]:
        """Every row or, once the function is seen to have changed, those known to be of its present form."""
        rows = list(self.journal.records.values())
        if isinstance(self.family, Family):
            return rows
        if not self._has_changed:
            if callable(self.family) and (old := sum(row["version"] < 3 for row in rows)):
                _warn(
                    "The table has %d row(s) of an older release; sweep their parameters to confirm them.",
                    old,
                )
            return rows
        current = [row for row in rows if identity(row) in self._current]
        if len(current) < len(rows):
            _warn(
                "The family has changed, so the table leaves out %d saved row(s) that could not be "
                "confirmed. They stay in the journal until a sweep of their parameters replaces them.",
                len(rows) - len(current),
            )
        return current


def _certificate_name(instance: Record) -> str:
    return f"{label(instance)}.json"
