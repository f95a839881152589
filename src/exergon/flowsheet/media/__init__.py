"""What a stream is made of. A medium turns the functions of ``thermo`` into terms for the equations.

A stream's state is its pressure and one more unknown: the enthalpy for a real fluid, which is unique through a
phase change, and the temperature for all others, which needs no iteration.
"""

from exergon.flowsheet.media.gas import GasMedium
from exergon.flowsheet.media.medium import Medium
from exergon.flowsheet.media.perfect import PerfectMedium
from exergon.flowsheet.media.real import RealMedium
from exergon.flowsheet.media.solid import SolidMedium

__all__ = ["GasMedium", "Medium", "PerfectMedium", "RealMedium", "SolidMedium"]
