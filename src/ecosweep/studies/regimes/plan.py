from ecosweep.model.equilibria import is_algebraic
from ecosweep.studies.planning import Draft
from ecosweep.studies.regimes.settings import Settings
from ecosweep.studies.study import Cost


def plan(given: Settings, draft: Draft) -> Cost:
    draft.refuse(seasons=True, forcing=True)
    variables, equilibria = draft.equilibria.points.shape[:2]
    return Cost(search_seconds(draft), 2 + equilibria * (1 + 24 * variables), compressed=0.45)


def search_seconds(draft: Draft) -> float:
    """Roughly the time to find the equilibria of one cell."""
    variables, equilibria = draft.equilibria.points.shape[:2]
    if not is_algebraic(draft.model):
        return 1e-5 * 5 ** min(variables, 5)
    return 1e-6 * equilibria * (1 if variables <= 2 else variables**2 / 2.5)
