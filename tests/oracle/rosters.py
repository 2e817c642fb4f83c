"""Random one-resource models with rosters or preemption, and the end times that Ciw gives them.

Usage: rosters.py FIRST_SEED COUNT. README.md describes the output.
"""

import json
import random
import sys
from typing import Any

import ciw  # type: ignore[import-untyped]

Model = dict[str, Any]
NEVER = 1e15


class WorkOf(ciw.dists.Distribution):  # type: ignore[misc]
    """Gives each customer the work of its job. Ciw numbers customers from 1, by arrival."""

    def __init__(self, jobs: list[Model]) -> None:
        self.jobs = jobs

    def sample(self, t: float | None = None, ind: Any = None) -> float:
        return float(self.jobs[ind.id_number - 1]["work"])


def invent(seed: int) -> Model:
    draw = random.Random(seed)
    rule = draw.choice(["handover", "preempt", "resume", "restart"])
    rostered = rule in ("handover", "preempt")
    # Times are large whole numbers, so that they are exact and all but never tie.
    unit = 10**7
    arrivals = sorted(draw.sample(range(1, 60 * unit), draw.randint(3, 25)))
    jobs = [
        {
            "at": at,
            "work": draw.randint(1, 9 * unit),
            "priority": 0 if rostered else draw.randrange(3),
        }
        for at in arrivals
    ]
    model: Model = {"seed": seed, "rule": rule, "jobs": jobs}
    if not rostered:
        return model | {"capacity": draw.randint(1, 3)}
    *starts, period = sorted(draw.sample(range(unit, 40 * unit), draw.randint(2, 5)))
    shifts = [[0, draw.randint(1, 3)]] + [[start, draw.randint(0, 3)] for start in starts]
    return model | {"period": period, "shifts": shifts}


def gaps(times: list[int]) -> Any:
    steps = [float(b - a) for a, b in zip([0, *times], times)]
    return ciw.dists.Sequential([*steps, NEVER])


def ends(model: Model) -> list[int]:
    jobs = model["jobs"]
    classes = {f"class {p}": p for p in range(3)}
    if "shifts" in model:
        servers = ciw.Schedule(
            numbers_of_servers=[count for _, count in model["shifts"]],
            shift_end_dates=[start for start, _ in model["shifts"][1:]] + [model["period"]],
            preemption="resume" if model["rule"] == "preempt" else False,
        )
        priorities: Any = classes
    else:
        servers, priorities = model["capacity"], (classes, [model["rule"]])
    network = ciw.create_network(
        arrival_distributions={
            name: [gaps([job["at"] for job in jobs if job["priority"] == p])]
            for name, p in classes.items()
        },
        service_distributions={name: [WorkOf(jobs)] for name in classes},
        number_of_servers=[servers],
        priority_classes=priorities,
    )
    run = ciw.Simulation(network)
    run.simulate_until_max_customers(len(jobs), method="Finish")
    done = {r.id_number: r.exit_date for r in run.get_all_records(only=["service"])}
    return [round(done[number + 1]) for number in range(len(jobs))]


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        invented = invent(seed)
        print(json.dumps(invented | {"ends": ends(invented)}))
