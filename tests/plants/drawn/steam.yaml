format: 1
kind: flowsheet
description: A reheat steam plant with three closed heaters, below or above the critical pressure, on sliding pressure.
dead_state: {temperature: 10 degC}
parameters:
  live_pressure: 160 bar
  live_temperature: 540 degC
  reheat_pressure: 35 bar
  tank_pressure: 7 bar
  low_pressure: 1 bar
  pinch: 4 K
  cooling_flow: 5000 kg/s
  cooling: 15 degC
  new_cooling: 15 degC
  load: 0.9
components:
  boiler: {type: heater, pressure_loss: 8 %}
  reheater: {type: heater, pressure_loss: 6 %}
  t1: &turbine {type: steam_turbine, isentropic_efficiency: 0.87}
  t2: *turbine
  t3: *turbine
  t4: *turbine
  t5: *turbine
  b1: {type: splitter}
  b2: {type: splitter}
  b3: {type: splitter}
  b4: {type: splitter}
  top: &heater {type: condenser, pinch: pinch}
  high: *heater
  low: *heater
  condenser: *heater
  top_trap: {type: valve}
  high_trap: {type: valve}
  low_trap: {type: valve}
  shell: {type: mixer}
  hotwell: {type: mixer}
  tank: {type: deaerator}
  condensate_pump: &pump {type: pump, isentropic_efficiency: 0.8}
  feed_pump: *pump
  shaft: {type: shaft}
streams:
  firing: {to: boiler.heat, temperature: 1200 degC}
  refiring: {to: reheater.heat, temperature: 1200 degC}
  live: {from: boiler, to: t1, fluid: water, pressure: live_pressure, temperature: live_temperature}
  x1: {from: t1, to: b1, pressure: reheat_pressure}
  y1: {from: b1, to: reheater}
  reheated: {from: reheater, to: t2, temperature: live_temperature}
  x2: {from: t2, to: b2, pressure: 0.5 * reheat_pressure}
  y2: {from: b2, to: t3}
  x3: {from: t3, to: b3, pressure: tank_pressure}
  y3: {from: b3, to: t4}
  x4: {from: t4, to: b4, pressure: low_pressure}
  y4: {from: b4, to: t5}
  exhaust: {from: t5, to: hotwell}
  wet: {from: hotwell, to: condenser.hot}
  w1: {from: condenser.hot, to: condensate_pump}
  w2: {from: condensate_pump, to: low.cold}
  w3: {from: low.cold, to: tank}
  w4: {from: tank, to: feed_pump}
  w5: {from: feed_pump, to: high.cold}
  w6: {from: high.cold, to: top.cold}
  w7: {from: top.cold, to: boiler}
  e1: {from: b1, to: top.hot}
  d1: {from: top.hot, to: top_trap}
  f1: {from: top_trap, to: shell}
  e2: {from: b2, to: shell}
  s2: {from: shell, to: high.hot}
  d2: {from: high.hot, to: high_trap}
  f2: {from: high_trap, to: tank}
  e3: {from: b3, to: tank}
  e4: {from: b4, to: low.hot}
  d4: {from: low.hot, to: low_trap}
  f4: {from: low_trap, to: hotwell}
  cooling_in: {to: condenser.cold, fluid: water, temperature: cooling, pressure: 2 bar, mass_flow: cooling_flow}
  cooling_out: {from: condenser.cold}
  p1: {from: t1, to: shaft}
  p2: {from: t2, to: shaft}
  p3: {from: t3, to: shaft}
  p4: {from: t4, to: shaft}
  p5: {from: t5, to: shaft}
  q1: {from: shaft, to: condensate_pump}
  q2: {from: shaft, to: feed_pump}
  grid: {from: shaft, power: 150 MW}
off_design:
  release:
    [streams.grid.power, streams.live.pressure, streams.x1.pressure, streams.x2.pressure, streams.x3.pressure, streams.x4.pressure]
  output: net_power
  load: load
  at: {cooling: new_cooling}
