"""Writes the examples' hourly tables: seasons, working days and seeded noise, not measurements."""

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

cold = np.clip((18 - ambient) / 20, 0, 1)
office = cold * (working == 1) * (hour >= 7) * (hour < 19)
hotel = 0.1 + 0.65 * cold + 0.25 * np.maximum(peak(7, 2), peak(20, 2.5))

# A town's district heating, in a colder climate and on a market with much wind.
town_ambient = ambient - 6
town_heat = 5 + 1.9 * np.maximum(15 - town_ambient, 0) + 3 * peak(7, 2.5) + 1.5 * peak(19, 3) + wander(0.6, 6)
town_supply = np.clip(82 - town_ambient, 72, 90)
town_spot = 1.2 * spot + wander(28, 72)
month = times.astype("datetime64[M]").astype(int) % 12 + 1
frost_season = (month <= 3) | (month >= 11)
in_service = (month <= 5) | (month >= 10)


def write(name, columns):
    """Each column is its header, its values and how many decimals they get."""
    lines = ["# Synthetic values from a seeded formula. They are not measurements."]
    lines.append(",".join(["time", *(header for header, _, _ in columns)]))
    for row, time in enumerate(times):
        cells = (f"{values[row]:.{decimals}f}" for _, values, decimals in columns)
        lines.append(",".join([f"{time}:00".replace("T", " "), *cells]))
    (Path(__file__).parents[1] / "models" / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


weather = ("ambient [degC]", ambient, 1)
demands = [("electricity [kW]", electricity, 0), ("heat [kW]", heat, 0), ("cooling [kW]", cooling, 0)]
write("hospital-synthetic.csv", [*demands, weather, ("spot [EUR/MWh]", spot, 1)])
write(
    "district-synthetic.csv", [("hospital", heat / heat.max(), 2), ("hotel", hotel, 2), ("office", office, 2), weather]
)
town = [("heat [MW]", town_heat, 1), ("supply [degC]", town_supply, 0), ("spot [EUR/MWh]", town_spot, 1)]
seasons = [("winter", frost_season, 0), ("in service", in_service, 0)]
write("utility-synthetic.csv", [*town, ("ambient [degC]", town_ambient, 1), *seasons])
