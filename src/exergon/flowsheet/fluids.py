"""Works out every stream's medium from the few streams on which the file names one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from exergon.equations.algebra import Kind, Unknown
from exergon.errors import InputError, listing
from exergon.flowsheet.description import StreamEntry
from exergon.flowsheet.media import GasMedium, Medium, PerfectMedium
from exergon.flowsheet.topology import Topology
from exergon.partition import Partition
from exergon.thermo.combustion import products


@dataclass(frozen=True)
class _Blend:
    """A component that may change composition. Its ends are *stretches*: streams that share one composition."""

    component: str
    inlets: list[str]
    outlet: str
    burns: bool


def assign_media(topology: Topology, entries: Mapping[str, StreamEntry]) -> dict[str, Medium]:
    stretches: Partition[str] = Partition()
    blending = []
    for component, kind in topology.types.items():
        for inlets, outlets in topology.passages(component):
            if kind.blends and len(inlets) > 1:
                blending.append((component, inlets, outlets[0], kind.burns))
            else:
                stretches.join(inlets + outlets)
    blends = [
        _Blend(component, [stretches.group(name) for name in inlets], stretches.group(outlet), burns)
        for component, inlets, outlet, burns in blending
    ]
    declared = _declared(topology, entries, stretches)
    origins = _origins(declared, blends)
    material = [name for name, link in topology.links.items() if link.carries == "material"]
    for name in material:
        if not origins.get(stretches.group(name)):
            raise InputError("give this stream, or another in its circuit, a fluid", ("streams", name))

    mixing = [b for b in blends if b.burns or any(origins[end] != origins[b.outlet] for end in b.inlets)]
    # Two branches of one blend can differ in composition although they have the same origins.
    mixing += [b for b in blends if b not in mixing and len(origins[b.outlet]) > 1]
    for blend in blends:
        if blend not in mixing:
            stretches.join([blend.outlet, *blend.inlets])
    mixing = [
        _Blend(b.component, [stretches.group(s) for s in b.inlets], stretches.group(b.outlet), b.burns) for b in mixing
    ]
    media = {stretches.group(stretch): medium for stretch, medium in declared.items()}
    media |= _blended(mixing, media)
    return {name: media[stretches.group(name)] for name in material}


def _declared(topology: Topology, entries: Mapping[str, StreamEntry], stretches: Partition[str]) -> dict[str, Medium]:
    found: dict[str, tuple[str, Medium]] = {}
    for name, entry in entries.items():
        if entry.medium is None:
            continue
        if topology.links[name].carries != "material":
            raise InputError(f"a stream of {topology.links[name].carries} has no fluid", ("streams", name, "fluid"))
        other, medium = found.setdefault(stretches.group(name), (name, entry.medium))
        if medium is not entry.medium:
            message = f"this is {entry.medium.name}, but stream {other}, which is the same matter, is {medium.name}"
            raise InputError(message, ("streams", name, "fluid"))
    return {stretch: medium for stretch, (_, medium) in found.items()}


def _origins(declared: Mapping[str, Medium], blends: list[_Blend]) -> dict[str, set[object]]:
    """The declared fluids and the combustors that each stretch's matter comes from."""
    origins: dict[str, set[object]] = {end: set() for blend in blends for end in (*blend.inlets, blend.outlet)}
    origins |= {blend.outlet: {blend.component} for blend in blends if blend.burns}
    origins |= {stretch: {medium} for stretch, medium in declared.items()}
    mixers = [blend for blend in blends if not blend.burns]
    fixed = {*declared, *(blend.outlet for blend in blends if blend.burns)}
    while True:
        growing = (b for b in mixers if b.outlet not in fixed and any(origins[s] - origins[b.outlet] for s in b.inlets))
        # Only when nothing more flows downstream does an inlet with no fluid take that of its mixer.
        waiting = (b for b in mixers if len(origins[b.outlet]) == 1 and not all(origins[s] for s in b.inlets))
        if blend := next(growing, None):
            origins[blend.outlet].update(*(origins[inlet] for inlet in blend.inlets))
        elif blend := next(waiting, None):
            origins |= {inlet: set(origins[blend.outlet]) for inlet in blend.inlets if not origins[inlet]}
        else:
            return origins


def _blended(mixing: list[_Blend], declared: Mapping[str, Medium]) -> dict[str, Medium]:
    """A gas of unknown composition for each outlet, with every species that can reach it."""
    computed = [blend for blend in mixing if _is_computed(blend, declared)]
    species = {
        stretch: dict.fromkeys(medium.composition or medium.burnt()) for stretch, medium in declared.items() if computed
    }
    species |= {blend.outlet: {} for blend in computed}
    for _ in computed:  # enough passes for a species to get round any recycle
        for blend in computed:
            entering = [name for inlet in blend.inlets for name in species[inlet]]
            formed = [product for name in entering for product in products(name)] if blend.burns else entering
            species[blend.outlet] |= dict.fromkeys(formed)
    return {
        blend.outlet: GasMedium(
            "flue gas" if blend.burns else "gas mixture",
            {
                name: Unknown(Kind.SHARE, f"{name} fraction after {blend.component}", 1 / len(species[blend.outlet]))
                for name in species[blend.outlet]
            },
        )
        for blend in computed
    }


def _is_computed(blend: _Blend, declared: Mapping[str, Medium]) -> bool:
    """Whether the outlet's composition follows from the inlets. With gases of constant cp it is declared."""
    known = [declared[inlet] for inlet in blend.inlets if inlet in declared]
    outlet = declared.get(blend.outlet)
    names = listing(dict.fromkeys(medium.name for medium in known))
    if any(isinstance(medium, PerfectMedium) for medium in (*known, outlet)):
        if len(known) == len(blend.inlets) and all(isinstance(medium, PerfectMedium) for medium in (*known, outlet)):
            return False
        fault = "with a gas of constant cp, every stream here needs such a fluid, the one that leaves too"
    elif outlet is not None:
        fault = (
            f"what leaves here follows from what enters, so it cannot be declared as {outlet.name}; remove that fluid"
        )
    elif any(medium.composition is None and not (blend.burns and medium.burnt()) for medium in known) or not (
        blend.burns or len(known) < len(blend.inlets) or any(isinstance(medium, GasMedium) for medium in known)
    ):
        fault = f"cannot mix {names}: only gases given by composition can take up other fluids"
    else:
        return True
    raise InputError(fault, ("components", blend.component))
