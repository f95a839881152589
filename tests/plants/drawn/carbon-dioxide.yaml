format: 1
kind: flowsheet
description: A CO2 water heater with an internal exchanger. Its high pressure follows from the gas cooler's pinch.
dead_state: {temperature: 5 degC}
parameters:
  water_in: 14 degC
  water_out: 70 degC
  approach: 4 K
  pinch: 5 K
  internal_effectiveness: 0.4
  efficiency: 0.7
  source: 8 degC
  new_source: 8 degC
  load: 0.9
components:
  compressor: {type: compressor, isentropic_efficiency: efficiency}
  cooler: {type: heat_exchanger, heat: 80 kW, pinch: pinch, cold_end_difference: pinch + approach, hot_pressure_loss: 1 %}
  internal: {type: heat_exchanger, effectiveness: internal_effectiveness}
  valve: {type: valve}
  evaporator: {type: evaporator, pinch: 4 K}
streams:
  1: {from: internal.cold, to: compressor, fluid: CO2}
  2: {from: compressor, to: cooler.hot}
  3: {from: cooler.hot, to: internal.hot}
  4: {from: internal.hot, to: valve}
  5: {from: valve, to: evaporator.cold}
  6: {from: evaporator.cold, to: internal.cold}
  air_in: {to: evaporator.hot, fluid: air, temperature: source, pressure: 1 atm}
  air_out: {from: evaporator.hot, temperature: source - 4 K}
  mains: {to: cooler.cold, fluid: water, temperature: water_in, pressure: 5 bar}
  tap: {from: cooler.cold, temperature: water_out}
  grid: {to: compressor.power}
products: {heat: tap - mains}
off_design:
  release: [components.cooler.heat]
  equations: [streams.2.pressure = design.streams.2.pressure]
  output: components.cooler.heat
  load: load
  at: {source: new_source}
