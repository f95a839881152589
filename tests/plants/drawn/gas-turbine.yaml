format: 1
kind: flowsheet
description: A recuperated gas turbine that raises process steam. Its load is set by the firing temperature.
dead_state: {temperature: 15 degC}
parameters:
  ratio: 6
  firing: 1000 degC
  recuperator_ua: 40 kW/K
  steam_pressure: 10 bar
  pinch: 15 K
  efficiency: 0.84
  ambient: 15 degC
  new_ambient: 15 degC
  load: 0.9
components:
  compressor: {type: compressor, pressure_ratio: ratio, isentropic_efficiency: efficiency}
  recuperator: {type: heat_exchanger, ua: recuperator_ua, hot_pressure_loss: 2 %, cold_pressure_loss: 2 %}
  combustor: {type: combustor, pressure_loss: 3 %}
  turbine: {type: gas_turbine, isentropic_efficiency: efficiency}
  boiler: {type: evaporator, pinch: pinch, hot_pressure_loss: 2 %}
  shaft: {type: shaft}
streams:
  1: {to: compressor, fluid: air, temperature: ambient, pressure: 1 atm}
  2: {from: compressor, to: recuperator.cold}
  3: {from: recuperator.cold, to: combustor.air}
  fuel: {to: combustor.fuel, fluid: {CH4: 1}, temperature: 15 degC, pressure: 30 bar}
  4: {from: combustor, to: turbine, temperature: firing}
  5: {from: turbine, to: recuperator.hot}
  6: {from: recuperator.hot, to: boiler.hot}
  stack: {from: boiler.hot, pressure: 1 atm}
  feed: {to: boiler.cold, fluid: water, temperature: 80 degC, pressure: steam_pressure}
  steam: {from: boiler.cold}
  a: {from: turbine, to: shaft}
  b: {from: shaft, to: compressor}
  grid: {from: shaft, power: 4 MW}
products: {power: grid, heat: steam - feed}
off_design:
  release: [components.compressor.pressure_ratio, streams.4.temperature, streams.grid.power]
  equations: [streams.1.volume_flow = design.streams.1.volume_flow]
  output: net_power
  load: load
  at: {ambient: new_ambient}
