"""Grids for tests and benchmarks, and the same grids in pandapipes."""

import json

import numpy as np

import exergon

BOILER = {"type": "boiler", "efficiency": 0.9, "price": "45 EUR/MWh"}


def kilowatts(*values):
    return {"demand": [f"{value} kW" for value in values] if len(values) > 1 else f"{values[0]} kW"}


def load(*parts, **sections):
    return exergon.load(write(*parts, **sections))


def write(folder, pipes, consumers, producers=None, **sections):
    """A pipe is its ends, then its length in m and its diameter in mm if not 200 and 100."""
    entries = [
        {"from": start, "to": end, "length": f"{length} m", "diameter": f"{diameter} mm"}
        for start, end, length, diameter in ((*pipe, *(200, 100)[len(pipe) - 2 :]) for pipe in pipes)
    ]
    file = {
        "format": 1,
        "kind": "grid",
        "supply_temperature": "80 degC",
        "soil_temperature": "10 degC",
        "defaults": {"pipes": {"heat_loss": "0.3 W/(m*K)"}, "consumers": {"temperature_drop": "30 K"}},
        "pipes": entries,
        "consumers": consumers,
        "producers": producers or {"plant": BOILER},
        "electricity": {"price": "200 EUR/MWh"},
    }
    (folder / "grid.yaml").write_text(json.dumps(file | sections, indent=1))
    return folder / "grid.yaml"


def random_mesh(random, nodes, loops):
    names = ["plant", *(f"n{i}" for i in range(1, nodes))]
    pairs = [(random.integers(max(i - 4, 0), i), i) for i in range(1, nodes)]
    pairs += [random.choice(nodes, 2, replace=False) for _ in range(loops)]
    return [
        (*(names[i] for i in random.permutation(pair)), random.integers(50, 600), random.choice([80, 100, 150, 200]))
        for pair in pairs
    ]


def in_pandapipes(pipes, consumers, conductance=0.3, drop=30.0, heights=None):
    """A supply and a return side, with the plant at 80 °C. ``consumers`` has each one's W."""
    import pandapipes

    net = pandapipes.create_empty_network(fluid="water")
    names = dict.fromkeys(name for pipe in pipes for name in pipe[:2])
    supply, back = (
        {name: pandapipes.create_junction(net, 10, kelvin, heights[name] if heights else 0) for name in names}
        for kelvin in (353.15, 323.15)
    )
    for side in (supply, back):
        for start, end, length, diameter in pipes:
            losing = {"u_w_per_m2k": conductance / (np.pi * diameter / 1e3), "text_k": 283.15}
            pandapipes.create_pipe_from_parameters(
                net, side[start], side[end], length / 1e3, diameter, k_mm=0.05, **losing
            )
    for name, heat in consumers.items():
        pandapipes.create_heat_consumer(net, supply[name], back[name], qext_w=heat, deltat_k=drop)
    pandapipes.create_circ_pump_const_pressure(net, back["plant"], supply["plant"], 16, 10, t_flow_k=353.15)
    return net
