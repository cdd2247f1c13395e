"""The referee's answers for a model, kept in build/zoo until the model or the referee changes."""

import ast
import hashlib
import pickle
from pathlib import Path
from tempfile import NamedTemporaryFile

from zoo import MODELS, is_autonomous_flow, starts, swept_values
from zoo.equilibria import equilibria
from zoo.referee import judge
from zoo.system import System

HERE = Path(__file__).parent
CACHE = HERE.parents[1] / "build" / "zoo"
SOURCES = ["system.py", "equilibria.py", "referee.py"]


def answers(name):
    """The truths by start and swept value, and the equilibria by swept value."""
    entry = MODELS[name]
    values = swept_values(entry)
    # Parsed, so that comments and layout do not count.
    code = [ast.unparse(ast.parse((HERE / file).read_bytes())) for file in SOURCES]
    digest = hashlib.sha256(repr([entry, values, starts(entry), code]).encode()).hexdigest()
    file = CACHE / f"{name}-{digest[:16]}.pickle"
    if not file.exists():
        truths = [[judge(entry, value, start) for value in values] for start in starts(entry)]
        roots = [equilibria(System(entry, value)) for value in values if is_autonomous_flow(entry)]
        CACHE.mkdir(parents=True, exist_ok=True)
        # Renamed into place, as another test process may be reading it.
        with NamedTemporaryFile(dir=CACHE, delete=False) as draft:
            pickle.dump((truths, roots), draft)
        Path(draft.name).replace(file)
    return pickle.loads(file.read_bytes())
