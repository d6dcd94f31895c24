"""Ranges of parameters, and the instances of a family that they describe."""

import itertools
import logging
import re
import reprlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from math import inf, log, prod
from operator import ge
from typing import Any, Self, TypeAlias

from klp_exact._runtime.progress import progress
from klp_exact._support.arguments import integer, one_of
from klp_exact._support.digits import brief, parse_integer
from klp_exact.errors import InputError, KLPError, LimitError
from klp_exact.families.base import Family, SizeRule
from klp_exact.families.orbits.family import QUICK_POINTS
from klp_exact.families.registry import FAMILIES, Source, named_family, parameter_names, source_name
from klp_exact.families.user_code.calling import is_deliberate, user_errors, with_defaults

#: One integer, several, or text such as ``"2..5,7"``. Likewise one word, several, or ``"odd,even"``.
Values: TypeAlias = int | str | Iterable[int] | Iterable[str]

Point: TypeAlias = tuple[Any, ...]
Wanted: TypeAlias = Callable[[dict[str, Any]], bool]

MAX_GRID = 100_000
#: A matrix with more cells takes a user's function a noticeable time to build.
LARGE_CELLS = 100_000
# A round ends once it has built this many cells, or has put off this many points.
_ROUND_CELLS, _ROUND_PUT_OFF = 3_000_000, 5000
# A slow condition is decided in advance for this long, and then for each point just before it is built.
_SIFTING_SECONDS = 0.5
# Sizes of up to a thousand digits are compared exactly.
_EXACT_LOG = 1000 * log(10)
# Far above the rounding error of a rule's logarithms.
_CLOSE = 1e-9


def values_of(name: str, values: Values) -> list[int]:
    """The distinct values, in increasing order. A range ``a..b`` includes both ends.

    >>> values_of("q", "7, 2..4")
    [2, 3, 4, 7]
    """
    if isinstance(values, str):
        values = _union([_span(name, part) for part in values.split(",")])
    # Bytes would iterate as character codes, and a numpy array with no axis holds one number.
    is_single = isinstance(values, bytes) or getattr(values, "ndim", None) == 0
    listed: list[object] = [values]
    if isinstance(values, Iterable) and not is_single:
        listed = list(itertools.islice(values, MAX_GRID + 1))
    if len(listed) > MAX_GRID:
        raise LimitError(f"{name} has more than {MAX_GRID} values, which is the limit")
    if not listed:
        raise InputError(f"{name} must have at least one value, found none")
    return sorted({value if type(value) is int else integer(name, value) for value in listed})


def _words_of(name: str, values: Values, words: Sequence[str]) -> list[str]:
    listed: Iterable[object] = values if isinstance(values, Iterable) else [values]
    if isinstance(values, str):
        listed = map(str.strip, values.split(","))
    if not (chosen := {one_of(name, word, words) for word in itertools.islice(listed, MAX_GRID)}):
        raise InputError(f"{name} must have at least one value, found none")
    return sorted(chosen)


def _union(spans: list[range]) -> Iterator[int]:
    """Each value once, so that an overlap does not count towards the limit."""
    reached = min(span.start for span in spans)
    for span in sorted(spans, key=lambda span: span.start):
        yield from range(max(reached, span.start), span.stop)
        reached = max(reached, span.stop)


def _span(name: str, text: str) -> range:
    ends = [parse_integer(end) for end in re.split(r"\s*\.\.\s*", text.strip())]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None or first > last:
        raise InputError(
            f"{name} must be like 3, 1..4 or 2,3,5, with rising ranges; found {reprlib.repr(text)}"
        )
    return range(first, last + 1)


def _valid_by_size(rule: SizeRule, points: Iterable[Point]) -> list[Point]:
    """The valid points, by |X| and then by their parameters.

    Logarithms settle the order where they differ clearly. Where they do not, the sizes themselves do, up to
    a thousand digits, and the shapes beyond that.
    """
    log_size, size = lru_cache(maxsize=1)(rule.log_size), cache(rule.size)
    shaped = ((rule.shape(*point), point) for point in points)
    ordered = []
    for run in _close_runs(sorted((log_size(*shape), shape, point) for shape, point in shaped if shape)):
        if len(run) > 1:
            is_small = run[0][0] <= _EXACT_LOG
            run.sort(key=lambda item: (size(*item[1]), item[2]) if is_small else item[1:])
        ordered += [point for *_, point in run]
    return ordered


def _close_runs(items: list[tuple[float, Point, Point]]) -> Iterator[list[tuple[float, Point, Point]]]:
    start = 0
    for stop in range(1, len(items) + 1):
        if stop == len(items) or items[stop][0] > items[stop - 1][0] * (1 + _CLOSE) + _CLOSE:
            yield items[start:stop]
            start = stop


class Grid:
    """The parameters of each valid instance, smallest |X| first. ``names`` are those that are integers.

    Without a `SizeRule`, the instances are built in rounds. Once one has a large matrix, the
    points whose parameters are all at least as large wait for the next round. Each round is sorted by |X|.
    A round also ends after a fixed amount of work, so that the first instance of a huge grid comes soon.
    Only a caller to whom the order means nothing may also end it by the clock, with ``round_seconds``.
    """

    def __init__(
        self, family: Source, ranges: Mapping[str, Values] | None, round_seconds: float = inf
    ) -> None:
        if callable(family) and isinstance(ranges, Mapping | None):
            ranges = with_defaults(family, ranges or {})
            names = tuple(ranges)
        else:
            names = parameter_names(family)
        if not isinstance(ranges, Mapping) or set(ranges) != set(names):
            found = ", ".join(map(str, ranges)) if isinstance(ranges, Mapping) else reprlib.repr(ranges)
            raise InputError(
                f"{source_name(family)} needs values for exactly {', '.join(names)}, found {found or 'none'}"
            )
        words = {} if callable(family) else FAMILIES[family]._words
        axes: list[Sequence[Any]] = [
            _words_of(key, ranges[key], words[key]) if key in words else values_of(key, ranges[key])
            for key in names
        ]
        if (count := prod(map(len, axes))) > MAX_GRID:
            raise LimitError(f"the grid has {brief(count)} points; the limit is {MAX_GRID}")
        self._keys, self.axes, self._family, self._round_seconds = names, axes, family, round_seconds
        self.names = tuple(key for key in names if key not in words)
        self._waiting: list[Point] = list(itertools.product(*axes))
        self._sizes: dict[Point, float] = {}
        self._ready: list[Point] = []
        self._wanted: Wanted | None = None

    @property
    def unbuilt(self) -> int:
        """The number of points that wait for a later round."""
        return len(self._waiting)

    def knows_size(self, parameters: Mapping[str, int]) -> bool:
        """Instances of unknown size come last in a round, in the order of their parameters."""
        return self._sizes.get(tuple(parameters[name] for name in self._keys)) != inf

    def __len__(self) -> int:
        return len(self._ready) + self.unbuilt

    def start(self, wanted: Wanted | None = None) -> Self:
        """Run the first round. A function is not called where ``wanted`` is false."""
        if wanted and callable(self._family):
            self._sift(wanted)
        first = self._waiting[:1]
        while self._waiting and not self._ready:
            self._next_round()
        if first and not self._ready:
            try:
                named_family(self._family, self._named(first[0]))
            except KLPError as error:
                raise InputError(
                    f"the grid holds no valid instance of {source_name(self._family)}; in the first, {error}"
                ) from None
        return self

    def _sift(self, wanted: Wanted) -> None:
        end, kept = time.monotonic() + _SIFTING_SECONDS, list[Point]()
        for position, point in enumerate(self._waiting):
            if kept and time.monotonic() > end:
                kept += self._waiting[position:]
                self._wanted = wanted
                break
            if wanted(self._named(point)):
                kept.append(point)
        self._waiting = kept

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for position in itertools.count():
            while position == len(self._ready) and self._waiting:
                self._next_round()
            if position == len(self._ready):
                return
            yield self._named(self._ready[position])

    def complete(self) -> list[dict[str, Any]]:
        """Every round, sorted as one."""
        while self._waiting:
            self._next_round()
        points = sorted(self._sizes, key=lambda point: (self._sizes[point], point)) or self._ready
        return [self._named(point) for point in points]

    def _named(self, point: Point) -> dict[str, Any]:
        return dict(zip(self._keys, point, strict=True))

    def _next_round(self) -> None:
        points, self._waiting = self._waiting, []
        if isinstance(self._family, str) and (rule := FAMILIES[self._family]._size_rule):
            self._ready += _valid_by_size(rule, points)
            return
        sizes: dict[Point, float] = {}
        large: list[Point] = []
        accidents = []
        work, end = 0, time.monotonic() + self._round_seconds
        with progress("sizes", len(points)) as advance, user_errors():
            for position, point in enumerate(points):
                is_full = work > _ROUND_CELLS or len(self._waiting) > _ROUND_PUT_OFF
                if is_full or (sizes and time.monotonic() > end):
                    self._waiting += points[position:]
                    break
                advance()
                if any(all(map(ge, point, other)) for other in large):
                    self._waiting.append(point)
                    continue
                if self._wanted and not self._wanted(self._named(point)):
                    continue
                try:
                    family = named_family(self._family, self._named(point))
                except InputError as refusal:
                    if callable(self._family) and not is_deliberate(refusal):
                        accidents.append(str(refusal))
                except LimitError:
                    # It is valid, and whoever runs it reports the limit.
                    sizes[point] = inf
                else:
                    sizes[point], cells, listed = _measured(family)
                    work += cells + listed
                    if cells > LARGE_CELLS:
                        large.append(point)
        self._sizes |= sizes
        self._ready += sorted(sizes, key=sizes.__getitem__)
        if accidents and self._sizes:
            logging.getLogger(__name__).warning(
                "The grid skips %d point(s) for a ValueError that may be a slip. The first: %s",
                len(accidents),
                accidents[0],
            )


def _measured(family: Family) -> tuple[float, int, int]:
    """|X| if it is quickly known, the work of making the family, and that of a listing to find |X|."""
    try:
        if (size := family._known_size) is not None:
            return size, family._cells_built(), 0
        found = family.size if family._is_small() else inf
    except LimitError:
        return inf, 0, 0
    return found, family._cells_built(), int(min(found, QUICK_POINTS)) * len(family._row_and_generators()[0])
