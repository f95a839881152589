format: 1
kind: flowsheet
title: Coal-fired reheat plant with eight feed heaters
description: >
  Three high-pressure heaters, a feed tank and four low-pressure heaters. Each closed heater is given by its pinch, and
  drains into the next one down. States, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 10 degC, pressure: 1.013 bar}
costing: {allocation: products}

parameters:
  live_pressure: 270 bar
  live_temperature: 590 degC
  reheat_pressure: 55 bar
  heater_pinch: 2.5 K
  turbine_efficiency: 0.9

components:
  boiler: {type: heater, pressure_ratio: 0.9, cost: 4000 * heat^0.8}
  reheater: {type: heater, pressure_ratio: 0.93, cost: 4000 * heat^0.8}
  stage_1: &stage {type: steam_turbine, isentropic_efficiency: turbine_efficiency, cost: 5000 * power^0.7}
  stage_2: *stage
  stage_3: *stage
  stage_4: *stage
  stage_5: *stage
  stage_6: *stage
  stage_7: *stage
  stage_8: *stage
  stage_9: *stage
  tap_1: {type: splitter}
  tap_2: {type: splitter}
  tap_3: {type: splitter}
  tap_4: {type: splitter}
  tap_5: {type: splitter}
  tap_6: {type: splitter}
  tap_7: {type: splitter}
  tap_8: {type: splitter}
  heater_1: &heater {type: condenser, pinch: heater_pinch, cost: 2000 * ua^0.8}
  heater_2: *heater
  heater_3: *heater
  heater_5: *heater
  heater_6: *heater
  heater_7: *heater
  heater_8: *heater
  trap_1: {type: valve}
  trap_2: {type: valve}
  trap_3: {type: valve}
  trap_5: {type: valve}
  trap_6: {type: valve}
  trap_7: {type: valve}
  trap_8: {type: valve}
  shell_2: {type: mixer}
  shell_3: {type: mixer}
  shell_6: {type: mixer}
  shell_7: {type: mixer}
  shell_8: {type: mixer}
  tank: {type: deaerator, cost_rate: 15 EUR/h}
  neck: {type: mixer}
  condenser: {type: condenser, pinch: 4 K, cost: 1200 * ua^0.8}
  condensate_pump: &pump {type: pump, isentropic_efficiency: 0.82, cost: 3500 * power^0.7}
  feed_pump: *pump
  shaft: {type: shaft}
  generator: {type: generator, efficiency: 0.987, cost: 300 * power^0.85}
  bus: {type: bus}

streams:
  live: {from: boiler, to: stage_1, fluid: water, pressure: live_pressure, temperature: live_temperature}
  expanded_1: {from: stage_1, to: tap_1, pressure: 85 bar}
  onward_1: {from: tap_1, to: stage_2}
  expanded_2: {from: stage_2, to: tap_2, pressure: reheat_pressure}
  onward_2: {from: tap_2, to: reheater}
  reheated: {from: reheater, to: stage_3, temperature: live_temperature}
  expanded_3: {from: stage_3, to: tap_3, pressure: 26 bar}
  onward_3: {from: tap_3, to: stage_4}
  expanded_4: {from: stage_4, to: tap_4, pressure: 12 bar}
  onward_4: {from: tap_4, to: stage_5}
  expanded_5: {from: stage_5, to: tap_5, pressure: 5.5 bar}
  onward_5: {from: tap_5, to: stage_6}
  expanded_6: {from: stage_6, to: tap_6, pressure: 2.4 bar}
  onward_6: {from: tap_6, to: stage_7}
  expanded_7: {from: stage_7, to: tap_7, pressure: 0.9 bar}
  onward_7: {from: tap_7, to: stage_8}
  expanded_8: {from: stage_8, to: tap_8, pressure: 0.28 bar}
  onward_8: {from: tap_8, to: stage_9}
  exhaust: {from: stage_9, to: neck}

  bleed_1: {from: tap_1, to: heater_1.hot}
  drain_1: {from: heater_1.hot, to: trap_1}
  flashed_1: {from: trap_1, to: shell_2}
  bleed_2: {from: tap_2, to: shell_2}
  heating_2: {from: shell_2, to: heater_2.hot}
  drain_2: {from: heater_2.hot, to: trap_2}
  flashed_2: {from: trap_2, to: shell_3}
  bleed_3: {from: tap_3, to: shell_3}
  heating_3: {from: shell_3, to: heater_3.hot}
  drain_3: {from: heater_3.hot, to: trap_3}
  flashed_3: {from: trap_3, to: tank}
  bleed_4: {from: tap_4, to: tank}
  bleed_5: {from: tap_5, to: heater_5.hot}
  drain_5: {from: heater_5.hot, to: trap_5}
  flashed_5: {from: trap_5, to: shell_6}
  bleed_6: {from: tap_6, to: shell_6}
  heating_6: {from: shell_6, to: heater_6.hot}
  drain_6: {from: heater_6.hot, to: trap_6}
  flashed_6: {from: trap_6, to: shell_7}
  bleed_7: {from: tap_7, to: shell_7}
  heating_7: {from: shell_7, to: heater_7.hot}
  drain_7: {from: heater_7.hot, to: trap_7}
  flashed_7: {from: trap_7, to: shell_8}
  bleed_8: {from: tap_8, to: shell_8}
  heating_8: {from: shell_8, to: heater_8.hot}
  drain_8: {from: heater_8.hot, to: trap_8}
  flashed_8: {from: trap_8, to: neck}

  wet: {from: neck, to: condenser.hot}
  condensate: {from: condenser.hot, to: condensate_pump}
  pumped: {from: condensate_pump, to: heater_8.cold}
  feed_8: {from: heater_8.cold, to: heater_7.cold}
  feed_7: {from: heater_7.cold, to: heater_6.cold}
  feed_6: {from: heater_6.cold, to: heater_5.cold}
  feed_5: {from: heater_5.cold, to: tank}
  deaerated: {from: tank, to: feed_pump}
  pressed: {from: feed_pump, to: heater_3.cold}
  feed_3: {from: heater_3.cold, to: heater_2.cold}
  feed_2: {from: heater_2.cold, to: heater_1.cold}
  feedwater: {from: heater_1.cold, to: boiler}
  river: {to: condenser.cold, fluid: water, temperature: 16 degC, pressure: 2 bar}
  outfall: {from: condenser.cold, temperature: 26 degC}

  firing: {to: boiler.heat, temperature: 1300 degC, price: 14 EUR/MWh}
  refiring: {to: reheater.heat, temperature: 1300 degC, price: 14 EUR/MWh}
  work_1: {from: stage_1, to: shaft}
  work_2: {from: stage_2, to: shaft}
  work_3: {from: stage_3, to: shaft}
  work_4: {from: stage_4, to: shaft}
  work_5: {from: stage_5, to: shaft}
  work_6: {from: stage_6, to: shaft}
  work_7: {from: stage_7, to: shaft}
  work_8: {from: stage_8, to: shaft}
  work_9: {from: stage_9, to: shaft}
  work: {from: shaft, to: generator}
  gross: {from: generator, to: bus}
  condensate_drive: {from: bus, to: condensate_pump}
  feed_drive: {from: bus, to: feed_pump}
  grid: {from: bus, power: 700 MW}

economics: {interest: 7 %, lifetime: 30 years, operating_hours: 6000 h}
