"""Writes the hospital's representative days: the means of similar days of its year, and the days of its two peaks."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage

MODELS = Path(__file__).parents[1] / "models"
GROUPS = 18

year = pd.read_csv(MODELS / "hospital-synthetic.csv", comment="#", index_col="time")
days = year.to_numpy().reshape(-1, 24, len(year.columns))
scaled = (days / year.std().to_numpy()).reshape(len(days), -1)
group = fcluster(linkage(scaled, "ward"), GROUPS, "maxclust")
for number, column in enumerate(["heat [kW]", "cooling [kW]"], start=GROUPS + 1):
    group[year[column].to_numpy().argmax() // 24] = number

lines = ["# Made from hospital-synthetic.csv by tools/representative_days.py. They are not measurements."]
lines.append(",".join(["days", *year.columns]))
for number in np.unique(group):
    members = days[group == number]
    lines += [",".join([str(len(members)), *(f"{value:.1f}" for value in hour)]) for hour in members.mean(axis=0)]
(MODELS / "hospital-days.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
