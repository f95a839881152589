"""Random productive structures whose exergies are possible."""

import random

import numpy as np

from exergon.costing.ledger import MONEY, Account, Ledger, WasteRule
from exergon.costing.structure import Component, Flow, Group, Structure

METHODS = ["exergy", "cost", "hybrid", "resources", "irreversibility", "products"]


def random_ledger(seed, size=6, states=1, wastes=2, recycling=False):
    """Each component enriches or makes a flow, may pass a part of its fuel on, and may feed an earlier one."""
    draw, noise = random.Random(seed), np.random.default_rng(seed)
    exergy, kinds, fuels, products, waiting = {}, {}, [], [], []

    def flow(value, kind="internal"):
        name = f"f{len(exergy)}"
        exergy[name], kinds[name] = value, kind
        return name

    def share(low, high):
        return draw.uniform(low, high) * noise.uniform(0.95, 1.0, states)

    def take():
        return waiting.pop(draw.randrange(max(len(waiting) - 4, 0), len(waiting)))

    for number in range(size):
        fed = [take() for _ in range(min(len(waiting), draw.randint(1, 2)))]
        fed += [flow(share(1e5, 1e6), "resource")] if not fed or draw.random() < 0.4 else []
        offered = sum(exergy[name] for name in fed)
        unspent = [flow(offered * share(0.1, 0.5))] if draw.random() < 0.4 else []
        made = (offered - sum(exergy[name] for name in unspent)) * share(0.4, 0.99)
        enriched = [take()] if waiting and draw.random() < 0.3 else []
        made = made + sum(exergy[name] for name in enriched)
        outputs = [flow(made * 0.5), flow(made * 0.2, "product")]
        outputs.append(flow(made * 0.3, "internal" if number and draw.random() < 0.5 else "product"))
        if kinds[outputs[-1]] == "internal":
            fuels[draw.randrange(max(number - 5, 0), number)].append(Group((outputs[-1],)))
        fuels.append([Group(tuple(fed), tuple(unspent))])
        products.append([Group(tuple(outputs), tuple(enriched))])
        waiting += [outputs[0], *unspent]
    components = [Component(f"c{i}", tuple(f), tuple(p)) for i, (f, p) in enumerate(zip(fuels, products, strict=True))]
    rules = {}
    for number, name in enumerate(waiting):
        if number >= wastes:
            kinds[name] = "product"
            continue
        if number % 2:
            kinds[name], waste = "waste", name
        else:
            waste = flow(exergy[name] * 0.8, "waste")
            components.append(Component(f"d{number}", (Group((name,)),), (Group((waste,)),)))
        rules[waste] = WasteRule(draw.choice([*METHODS, {"c0": 2.0}]), draw.random() * recycling)
    values = np.array(list(exergy.values())).T
    money = Account(values * noise.uniform(0, 1e-8, len(exergy)), noise.uniform(0, 1e-3, (1, len(components))))
    structure = Structure(tuple(Flow(name, kind) for name, kind in kinds.items()), tuple(components))
    return Ledger(structure, values, tuple(map(str, range(states))), {MONEY: money}, rules)
