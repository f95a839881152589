"""Writes models/hospital-synthetic.csv: seasons, working days and seeded noise, not measurements."""

from pathlib import Path

import numpy as np

random = np.random.default_rng(2025)
times = np.arange("2025-01-01T00", "2026-01-01T00", dtype="datetime64[h]")
hour, day = np.arange(len(times)) % 24, np.arange(len(times)) / 24


def wander(spread, hours):
    """Noise that keeps its level for about so many hours."""
    noise = np.convolve(random.normal(size=len(times) + hours - 1), np.hanning(hours), "valid")
    return spread * noise / noise.std()


def peak(at, width):
    return np.exp(-(((hour - at) / width) ** 2))


winter = np.cos(2 * np.pi * (day - 20) / 365)
working = np.where(np.is_busday(times.astype("datetime64[D]")), 1.0, 0.45)
ambient = 15 - 10 * winter + 4.5 * np.cos(2 * np.pi * (hour - 15) / 24) + wander(2.8, 120)
electricity = 560 + 380 * working * peak(13, 5.5) + wander(18, 6)
heat = 230 + 40 * np.maximum(17 - ambient, 0) + 160 * working * peak(7, 2.5) + wander(22, 6)
cooling = 130 + 68 * np.maximum(ambient - 16, 0) + 170 * working * peak(14, 4) + wander(18, 6)
spot = 62 + 12 * winter + working * (24 * peak(8, 2) + 38 * peak(19, 2.5)) - 17 * (1 - winter) * peak(13, 3)
spot += wander(15, 48)

lines = [
    "# Synthetic demands, weather and prices from a seeded formula. They are not measurements.",
    "time,electricity [kW],heat [kW],cooling [kW],ambient [degC],spot [EUR/MWh]",
]
for time, *values in zip(times, electricity, heat, cooling, ambient, spot, strict=True):
    lines.append("{}:00,{:.0f},{:.0f},{:.0f},{:.1f},{:.1f}".format(str(time).replace("T", " "), *values))
(Path(__file__).parents[1] / "models" / "hospital-synthetic.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
