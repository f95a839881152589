format: 1
kind: flowsheet
description: A recuperated isobutane cycle on hot water, up to and beyond the critical pressure.
dead_state: {temperature: 10 degC}
parameters:
  pressure: 25 bar
  source: 160 degC
  approach: 25 K
  pinch: 6 K
  recuperator_pinch: 8 K
  cooling_flow: 400 kg/s
  flow: 60 kg/s
  new_flow: 55 kg/s
  cooling: 15 degC
  new_cooling: 15 degC
components:
  pump: {type: pump, isentropic_efficiency: 0.72}
  recuperator: {type: heat_exchanger, pinch: recuperator_pinch, hot_pressure_loss: 2 %}
  boiler: {type: heat_exchanger, pinch: pinch, cold_pressure_loss: 3 %}
  turbine: {type: turbine, isentropic_efficiency: 0.84}
  condenser: {type: condenser, pinch: 4 K}
  shaft: {type: shaft}
streams:
  1: {from: boiler.cold, to: turbine, fluid: isobutane, pressure: pressure, temperature: source - approach}
  2: {from: turbine, to: recuperator.hot}
  3: {from: recuperator.hot, to: condenser.hot}
  4: {from: condenser.hot, to: pump}
  5: {from: pump, to: recuperator.cold}
  6: {from: recuperator.cold, to: boiler.cold}
  well: {to: boiler.hot, fluid: water, temperature: source, pressure: 30 bar, mass_flow: flow}
  back: {from: boiler.hot, type: returned}
  river: {to: condenser.cold, fluid: water, temperature: cooling, pressure: 2 bar, mass_flow: cooling_flow}
  outfall: {from: condenser.cold}
  a: {from: turbine, to: shaft}
  b: {from: shaft, to: pump}
  grid: {from: shaft}
off_design:
  release: [streams.1.pressure]
  at: {flow: new_flow, cooling: new_cooling}
