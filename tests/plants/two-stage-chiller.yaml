format: 1
kind: flowsheet
description: An ammonia chiller with a flash tank between its stages, which cools a glycol brine.
components:
  low: {type: compressor, isentropic_efficiency: 0.75}
  join: {type: mixer}
  high: {type: compressor, isentropic_efficiency: 0.75}
  condenser: {type: condenser, ua: 60 kW/K}
  upper_valve: {type: valve}
  tank: {type: drum}
  lower_valve: {type: valve}
  evaporator: {type: evaporator, ua: 50 kW/K}
  motor: {type: motor, efficiency: 0.95}
streams:
  1: {from: evaporator.cold, to: low, fluid: ammonia, superheat: 2 K}
  2: {from: low, to: join}
  3: {from: join, to: high}
  4: {from: high, to: condenser.hot}
  5: {from: condenser.hot, to: upper_valve}
  6: {from: upper_valve, to: tank}
  7: {from: tank.vapour, to: join}
  8: {from: tank.liquid, to: lower_valve}
  9: {from: lower_valve, to: evaporator.cold}
  brine_in: {to: evaporator.hot, fluid: "INCOMP::MEG-40%", temperature: -5 degC, pressure: 3 bar, mass_flow: 20 kg/s}
  brine_out: {from: evaporator.hot, temperature: -10 degC}
  water_in: {to: condenser.cold, fluid: water, temperature: 25 degC, pressure: 1 atm}
  water_out: {from: condenser.cold, temperature: 30 degC}
  grid: {to: motor, price: 150 EUR/MWh}
  a: {from: motor, to: low}
  b: {from: motor, to: high}
equations:
  - components.low.pressure_ratio = components.high.pressure_ratio
products:
  cold: brine_out - brine_in
