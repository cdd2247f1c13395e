"""`python -m zoo [MODEL ...]` prints how ecosweep's verdicts compare with the referee's."""

import sys
from collections import Counter

from zoo import MODELS
from zoo.compare import RIGHT, SCORES, SILENT, UNKNOWN, cells

MOST_LISTED = 4  # cells for each model, kind and score


def print_counts(model, kind, scored):
    counts = Counter(cell.score for cell in scored)
    print(f"{model:22}{kind:13}", *(f"{counts[score] or '.':>13}" for score in SCORES), flush=True)


def print_by_kind(model, scored):
    for kind in dict.fromkeys(cell.kind for cell in scored):
        print_counts(model, kind, [cell for cell in scored if cell.kind == kind])


def main(names):
    print(" " * 35, *(f"{score:>13}" for score in SCORES))
    for name in names:
        print_by_kind(name, cells(name))
    scored = [cell for name in names for cell in cells(name)]
    listed = Counter()
    for cell in scored:
        group = f"{cell.model}, {cell.kind}, {cell.score}"
        listed[group] += 1
        if cell.score not in (RIGHT, UNKNOWN) and listed[group] <= MOST_LISTED:
            print(f"{group}: {cell.note}")
    print_by_kind("all", scored)
    print_counts("all", f"{len(scored)} cells", scored)
    return any(cell.score == SILENT for cell in scored)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(MODELS)))
