format: 1
kind: flowsheet
title: Claude nitrogen liquefier
description: >
  Three exchangers in a row, with an expander beside the second. Most designs in the ranges of its study have a
  temperature cross or give no liquid. States, prices and cost formulas are illustrative.
dead_state: {temperature: 300 K, pressure: 1.013 bar}
parameters:
  high_pressure: 40 bar
  expanded_share: 0.6
  expander_inlet: 200 K
  warm_approach: 6 K
  cold_effectiveness: 0.7
  compressor_efficiency: 0.78
  expander_efficiency: 0.75
components:
  intake: {type: mixer}
  compressor:
    type: compressor
    isentropic_efficiency: compressor_efficiency
    cost: 500 * power^0.8 / (0.92 - isentropic_efficiency)^0.7
  cooler: {type: cooler, cost: 150 * heat^0.8}
  warm: {type: heat_exchanger, hot_end_difference: warm_approach, cost: 30000 * ua^0.8}
  split: {type: splitter}
  expander:
    type: turbine
    isentropic_efficiency: expander_efficiency
    cost: 2500 * power^0.7 / (0.92 - isentropic_efficiency)
  middle: {type: heat_exchanger, cost: 30000 * ua^0.8}
  cold: {type: heat_exchanger, effectiveness: cold_effectiveness, cost: 30000 * ua^0.8}
  merge: {type: mixer}
  valve: {type: valve}
  separator: {type: drum}
  bus: {type: bus}
streams:
  feed: {to: intake, fluid: Nitrogen, temperature: 300 K, pressure: 1.013 bar}
  suction: {from: intake, to: compressor, mass_flow: 2 kg/s}
  discharge: {from: compressor, to: cooler, pressure: high_pressure}
  cooled: {from: cooler, to: warm.hot, temperature: 300 K}
  precooled: {from: warm.hot, to: split, temperature: expander_inlet}
  drawn: {from: split, to: expander, share: expanded_share}
  onward: {from: split, to: middle.hot}
  colder: {from: middle.hot, to: cold.hot}
  coldest: {from: cold.hot, to: valve}
  wet: {from: valve, to: separator}
  liquid: {from: separator.liquid, type: product}
  vapour: {from: separator.vapour, to: cold.cold}
  warmed: {from: cold.cold, to: merge}
  expanded: {from: expander, to: merge}
  merged: {from: merge, to: middle.cold}
  warmer: {from: middle.cold, to: warm.cold}
  recycled: {from: warm.cold, to: intake}
  electricity: {to: bus, price: 90 EUR/MWh}
  recovered: {from: expander, to: bus}
  drive: {from: bus, to: compressor}
  rejected: {from: cooler.heat, temperature: 300 K}
economics: {interest: 7 %, lifetime: 20 years, operating_hours: 8000 h}
