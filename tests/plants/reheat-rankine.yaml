format: 1
kind: flowsheet
description: Reheat, an open and a closed feedwater heater with its drain throttled back to the condenser.
components:
  boiler: {type: heater, pressure_loss: 4 %}
  steam_pipe: {type: pipe, pressure_drop: 1 bar, heat_loss: 50 kW}
  hp: {type: steam_turbine, isentropic_efficiency: 0.86}
  hp_bleed: {type: splitter}
  reheater: {type: heater, pressure_loss: 3 %}
  ip: {type: steam_turbine, isentropic_efficiency: 0.9}
  ip_bleed: {type: splitter}
  lp: {type: steam_turbine, isentropic_efficiency: 0.88}
  lp_bleed: {type: splitter}
  last: {type: steam_turbine, isentropic_efficiency: 0.85}
  hotwell: {type: mixer}
  condenser: {type: cooler}
  pump: {type: pump, isentropic_efficiency: 0.8}
  lp_heater: {type: condenser, pinch: 5 K}
  lp_trap: {type: valve}
  deaerator: {type: deaerator, pressure: 8 bar}
  feed_pump: {type: pump, isentropic_efficiency: 0.8}
  hp_heater: {type: condenser, pinch: 3 K}
  hp_trap: {type: valve}
  bus: {type: bus}
streams:
  1: {from: boiler, to: steam_pipe, fluid: water, temperature: 540 degC, pressure: 140 bar}
  2: {from: steam_pipe, to: hp}
  3: {from: hp, to: hp_bleed, pressure: 35 bar}
  4: {from: hp_bleed, to: reheater}
  5: {from: reheater, to: ip, temperature: 540 degC}
  6: {from: ip, to: ip_bleed}
  7: {from: ip_bleed, to: lp}
  8: {from: lp, to: lp_bleed, pressure: 0.8 bar}
  9: {from: lp_bleed, to: last}
  10: {from: last, to: hotwell}
  11: {from: hotwell, to: condenser}
  12: {from: condenser, to: pump, quality: 0, temperature: 35 degC}
  13: {from: pump, to: lp_heater.cold}
  14: {from: lp_heater.cold, to: deaerator}
  15: {from: deaerator, to: feed_pump}
  16: {from: feed_pump, to: hp_heater.cold}
  17: {from: hp_heater.cold, to: boiler}
  b1: {from: hp_bleed, to: hp_heater.hot}
  d1: {from: hp_heater.hot, to: hp_trap}
  t1: {from: hp_trap, to: deaerator}
  b2: {from: ip_bleed, to: deaerator}
  b3: {from: lp_bleed, to: lp_heater.hot}
  d3: {from: lp_heater.hot, to: lp_trap}
  t3: {from: lp_trap, to: hotwell}
  firing: {to: boiler.heat, temperature: 1200 degC, price: 15 EUR/MWh}
  refiring: {to: reheater.heat, temperature: 1200 degC, price: 15 EUR/MWh}
  w1: {from: hp, to: bus}
  w2: {from: ip, to: bus}
  w3: {from: lp, to: bus}
  w4: {from: last, to: bus}
  p1: {from: bus, to: pump}
  p2: {from: bus, to: feed_pump}
  grid: {from: bus, power: 150 MW}
