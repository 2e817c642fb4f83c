"""Runs examples/staffing, and checks that pandas finds the study's own results in its table."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        study = ["cargo", "run", "--quiet", "--example", "staffing", "--"]
        subprocess.run([*study, "--days", "5", "--out", folder], check=True)
        calls = pd.read_csv(Path(folder) / "agents.csv")
        trials = json.loads((Path(folder) / "results.json").read_text())["trials"]
    for trial in trials:
        scenario, replication = trial["scenario"], trial["replication"]
        day = calls[(calls.scenario == scenario) & (calls.replication == replication)]
        found = {
            "hung up": (day.outcome == "gave_up").sum(),
            "mean wait": (day.start - day.arrival).mean(),
            "service level": (day.start - day.arrival <= 20 / 60).mean(),
        }
        for metric, value in found.items():
            if not abs(value - trial["metrics"][metric]) < 1e-9:
                print(f"trial {trial['trial']}: its table gives {value} for {metric}")
                return 1
    return 0 if len(trials) == 10 else 1


if __name__ == "__main__":
    sys.exit(main())
