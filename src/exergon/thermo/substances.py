"""The gases that engineers meet: what they are called, and their critical points."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Substance:
    """The first of the ``names`` is CoolProp's. The constants are CoolProp's too, but acetylene's are Cantera's."""

    names: str
    """Separated by spaces, and compared without case, spaces and hyphens."""
    critical_temperature: float
    """K"""
    critical_pressure: float
    """Pa"""
    acentric_factor: float

    @property
    def common_name(self) -> str:
        return self.names.split()[0]


SUBSTANCES = {
    "N2": Substance("nitrogen", 126.2, 33.96e5, 0.037),
    "O2": Substance("oxygen", 154.6, 50.46e5, 0.022),
    "Ar": Substance("argon", 150.7, 48.63e5, -0.002),
    "He": Substance("helium", 5.2, 2.28e5, -0.384),
    "H2": Substance("hydrogen", 33.1, 12.96e5, -0.219),
    "H2O": Substance("water steam watervapour watervapor", 647.1, 220.64e5, 0.344),
    "CO2": Substance("carbondioxide", 304.1, 73.77e5, 0.224),
    "CO": Substance("carbonmonoxide", 132.9, 34.98e5, 0.050),
    "H2S": Substance("hydrogensulfide", 373.1, 89.99e5, 0.101),
    "SO2": Substance("sulfurdioxide", 430.6, 78.87e5, 0.256),
    "COS": Substance("carbonylsulfide", 378.8, 63.69e5, 0.098),
    "N2O": Substance("nitrousoxide", 309.5, 72.45e5, 0.161),
    "NH3": Substance("ammonia", 405.6, 113.63e5, 0.256),
    "CH4": Substance("methane c1", 190.6, 45.99e5, 0.011),
    "C2H6": Substance("ethane c2", 305.3, 48.72e5, 0.099),
    "C2H4": Substance("ethylene ethene c2=", 282.4, 50.42e5, 0.087),
    "C2H2,acetylene": Substance("acetylene ethyne c2h2", 309.2, 62.5e5, 0.19),
    "C3H8": Substance("propane npropane c3", 369.9, 42.51e5, 0.152),
    "C3H6,propylene": Substance("propylene propene c3h6 c3=", 364.2, 45.55e5, 0.146),
    "C4H10,n-butane": Substance("n-butane butane nc4h10 nc4 c4h10n c4h10 c4 c4+", 425.1, 37.96e5, 0.201),
    "C4H10,isobutane": Substance(
        "isobutane ibutane methylpropane ic4h10 isoc4h10 c4h10i ic4 isoc4", 407.8, 36.29e5, 0.184
    ),
    "C4H8,1-butene": Substance("1-butene butene butylene nc4h8 1c4h8 c4h8 c4=", 419.3, 40.06e5, 0.192),
    "C4H8,isobutene": Substance("isobutene isobutylene ibutene ic4h8 ic4=", 418.1, 40.16e5, 0.193),
    "C5H12,n-pentane": Substance("n-pentane pentane nc5h12 nc5 c5h12n c5h12 c5 c5+", 469.7, 33.68e5, 0.251),
    "C5H12,i-pentane": Substance("isopentane ipentane ic5h12 isoc5h12 c5h12i ic5 isoc5", 460.3, 33.78e5, 0.227),
    "CH3C(CH3)2CH3": Substance("neopentane neoc5h12 neoc5", 433.7, 31.96e5, 0.196),
    "C6H14,n-hexane": Substance(
        "n-hexane hexane nc6h14 nc6 c6h14 c6 c6+ c6plus hexanes hexanes+ hexanesplus hexane+", 507.8, 30.44e5, 0.300
    ),
    "C7H16,n-heptane": Substance("n-heptane heptane nc7h16 nc7 c7h16 c7 c7+ heptanes", 541.2, 27.74e5, 0.349),
    "C8H18,n-octane": Substance("n-octane octane nc8h18 nc8 c8h18 c8 c8+ octanes", 568.7, 24.84e5, 0.398),
    "C6H6": Substance("benzene", 562.0, 49.06e5, 0.211),
    "C7H8": Substance("toluene", 591.7, 41.26e5, 0.266),
    "CH3OH": Substance("methanol", 513.4, 82.16e5, 0.565),
    "C2H5OH": Substance("ethanol", 514.7, 62.68e5, 0.644),
    "CH3OCH3": Substance("dimethylether dme", 400.4, 53.37e5, 0.196),
}
"""By the name in the NASA data. There C2 to C5 are clusters of carbon; in a gas analysis they are alkanes."""
