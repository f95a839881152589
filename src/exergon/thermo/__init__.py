"""Properties and exergies of fluids. All arguments and results are SI: K, Pa, kg, J. Amounts are in kmol.

- Data: ``library`` is the door to CoolProp, and ``nasa_data`` that to Cantera's polynomials.
- Exergy: ``dead_state``, ``exergy``.
- Ideal gases: ``species``, ``substances``, ``gas``, ``gas_range``, ``perfect_gas``.
- Fuels: ``combustion``, ``solid_fuels``.
- Real fluids: ``real_fluid`` finds one by name, and ``fluid`` is what they share. Each is of ``pure_fluid``,
  ``liquids`` or ``blends``. Its states come from ``isobars``; a blend's also from ``phase_equilibrium``,
  ``two_phase`` and ``chebyshev``. ``water`` is a table for whole arrays.
- Equipment: ``turbomachines``, and ``performance`` for whole units.
- Exchangers: ``heat_transfer`` takes two ``profiles``, cuts them into ``pieces``, and finds their ``pinch`` and
  ``conductance``.
"""
