"""The network of IBPSA Project 1's DESTEST, first common exercise, from its own files."""

import math

import pandas as pd

import exergon


def load(data, transport):
    """Sixteen equal houses at 50 °C and a drop of 20 K. Each pipe loses heat through its insulation alone."""
    pipes = []
    for start, end, length, diameter, thickness, *_, conductivity in pd.read_csv(data / "Pipe_data.csv").to_numpy():
        conductance = 2 * math.pi * conductivity / math.log(1 + 2 * thickness / diameter)
        sizes = {"length": f"{length} m", "diameter": f"{diameter} m", "heat_loss": f"{conductance} W/(m*K)"}
        pipes.append({"from": end, "to": start, **sizes})
    demand = {"column": "Building heat demand", "unit": "W"}
    houses = {f"SimpleDistrict_{number}": {"demand": demand} for number in range(1, 17)}
    return exergon.load(
        {
            "format": 1,
            "kind": "grid",
            "periods": {"file": str(data / "heat_profile_week_1.csv"), "step": "10 min"},
            "transport": transport,
            "supply_temperature": "50 degC",
            "soil_temperature": "12 degC",
            "defaults": {"consumers": {"temperature_drop": "20 K"}},
            "pipes": pipes,
            "consumers": houses,
            "producers": {"i": {"type": "boiler", "efficiency": 1}},
        }
    )
