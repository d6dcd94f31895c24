"""All the distinct rows of an action, for the searches that can use them when they are few."""

from klp_exact.families.orbits.action import Action
from klp_exact.groups.chain import find_chain
from klp_exact.groups.rows import ListedOrbit, RowTable
from klp_exact.search.budget import Budget

_MAX_LISTED_ROWS = 10_000
_MAX_LISTED_ENTRIES = 500_000


def whole_orbit(action: Action, most: int | None = None) -> ListedOrbit | None:
    """None past ``most`` rows: by default so few that listing them takes a moment."""
    if most is None:
        most = min(_MAX_LISTED_ROWS, _MAX_LISTED_ENTRIES // max(1, len(action.row)))
    if _has_more(action, most):
        return None
    return RowTable(action.row, action.generators, len(action.labels)).listed(most)


def paid_orbit(action: Action, most: int, budget: Budget) -> ListedOrbit | None:
    """The same at a counted cost. It may take half of the budget, so that some is left to use the list."""
    cost = len(action.generators) * (0.7 + len(action.row) / 50)
    most = min(most, int(budget.left / 2 / cost))
    if _has_more(action, most) or (most > _MAX_LISTED_ROWS and _least_size(action) > most):
        return None
    listed = whole_orbit(action, most)
    budget.spend((len(listed.columns) if listed else most) * cost)
    return listed


def _has_more(action: Action, most: int) -> bool:
    return action.size is not None and action.size > most and not action.has_equal_rows


def _least_size(action: Action) -> int:
    return find_chain(action.row, action.generators, len(action.labels)).bound
