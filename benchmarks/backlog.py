"""How the backlog of `covrel status` would have done on real tracker exports.

    python benchmarks/backlog.py FOLDER

Each export in FOLDER/trackers is cut with --until at several dates, as are the largest components
of the Apache HTTP Server. What status says then is set beside what the whole export shows.
"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

import covrel_core as cr
import numpy as np
import pandas as pd
from covrel_status import status

EXPORTS = ("bugzilla_httpd.csv", "github_rest_mypy.json", "jira_hive.csv", "jira_all_fields.csv")
COMPONENTS = 8
CUTS = np.linspace(0.2, 0.9, 8)  # as shares of the time observed
LATER = 84  # days, after which the direction is judged


def series(folder: Path) -> Iterator[tuple[str, Path, list[str]]]:
    yield from ((name, folder / name, []) for name in EXPORTS)
    groups = cr.read_groups(folder / EXPORTS[0], "Component")
    sizes = {name: x.failures for name, x in groups.items() if not isinstance(x, cr.InputError)}
    for name in sorted(sizes, key=sizes.__getitem__, reverse=True)[:COMPONENTS]:
        yield f"its {COMPONENTS} largest components", folder / EXPORTS[0], [f"Component={name}"]


def open_at(lifetimes: np.ndarray, time: float) -> int:
    return int(((lifetimes[:, 0] <= time) & (lifetimes[:, 1] > time)).sum())


def cases(path: Path, where: list[str]) -> Iterator[dict[str, bool]]:
    whole = cr.read(path, where=where)
    lives = whole.lifetimes
    assert lives is not None
    closings = np.sort(lives[lives[:, 1] <= whole.end, 1])
    for share in CUTS:
        data = cr.read(path, where=where, until=f"{whole.clock.date(share * whole.end):%Y-%m-%d}")
        backlog = status(data, history=False).backlog
        if not (backlog and backlog.open):
            continue
        grew = open_at(lives, data.end + LATER) > backlog.open
        case = {"cuts": True, "grew": grew, "said growing": bool(backlog.growing)}
        case["and it grew"] = grew and bool(backlog.growing)
        clearings = (t for t in closings if t > data.end and not open_at(lives, t))
        cleared, said = next(clearings, math.inf), backlog.cleared
        if said and said.estimate <= 2 * data.end:  # as on the screen
            late = said.upper < min(cleared, whole.end)
            case |= {"gave a date": True, "later or never": late, "sooner": cleared < said.lower}
            case["in range"] = said.lower <= cleared <= min(said.upper, whole.end)
            case["date passed uncleared"] = said.estimate < min(cleared, whole.end)
        yield case


def main(folder: Path) -> None:
    rows = [
        {"export": name, **case}
        for name, path, where in series(folder / "trackers")
        for case in cases(path, where)
    ]
    table = pd.DataFrame(rows).fillna(False).groupby("export", sort=False).sum().astype(int)
    table.loc["all"] = table.sum()
    print(table.to_markdown())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
