format: 1
kind: flowsheet
description: A heat pump of two stages with a flash tank, R134a below and butane above, whose exchangers have known sizes.
dead_state: {temperature: 5 degC}
parameters:
  supply: 95 degC
  warming: 20 K
  superheat: 12 K
  condenser_ua: 60 kW/K
  middle_ua: 80 kW/K
  evaporator_ua: 70 kW/K
  middle: 45 degC
  source: 20 degC
  new_source: 20 degC
  load: 0.9
components:
  low: &compressor {type: compressor, isentropic_efficiency: 0.75}
  second: *compressor
  high: *compressor
  join: {type: mixer}
  tank: {type: drum}
  upper_valve: {type: valve}
  lower_valve: {type: valve}
  valve: {type: valve}
  evaporator: {type: evaporator, ua: evaporator_ua}
  link: {type: condenser, ua: middle_ua}
  internal: {type: heat_exchanger}
  condenser: {type: condenser, ua: condenser_ua, heat: 1 MW}
streams:
  1: {from: evaporator.cold, to: low, fluid: R134a, superheat: 3 K}
  2: {from: low, to: join}
  3: {from: join, to: second}
  4: {from: second, to: link.hot}
  5: {from: link.hot, to: upper_valve, saturation_temperature: middle}
  6: {from: upper_valve, to: tank}
  7: {from: tank.vapour, to: join}
  8: {from: tank.liquid, to: lower_valve}
  9: {from: lower_valve, to: evaporator.cold}
  11: {from: internal.cold, to: high, fluid: n-Butane, superheat: superheat}
  12: {from: high, to: condenser.hot}
  13: {from: condenser.hot, to: internal.hot}
  14: {from: internal.hot, to: valve}
  15: {from: valve, to: link.cold}
  16: {from: link.cold, to: internal.cold, quality: 1}
  source_in: {to: evaporator.hot, fluid: water, temperature: source, pressure: 2 bar}
  source_out: {from: evaporator.hot, temperature: source - 4 K}
  return: {to: condenser.cold, fluid: water, temperature: supply - warming, pressure: 12 bar}
  supply: {from: condenser.cold, temperature: supply}
  a: {to: low.power}
  b: {to: second.power}
  c: {to: high.power}
equations:
  - components.low.pressure_ratio = components.second.pressure_ratio
products: {heat: supply - return}
off_design:
  release: [components.condenser.heat, streams.11.superheat]
  output: components.condenser.heat
  load: load
  at: {source: new_source}
