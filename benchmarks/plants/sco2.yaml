format: 1
kind: flowsheet
title: Supercritical CO2 recompression cycle
description: >
  Two recuperators, each given by its pinch, and a water-cooled precooler. The warmed river water is a product, so
  that no rule for waste enters the costs. States, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 10 degC, pressure: 1.013 bar}

parameters:
  low_pressure: 85 bar
  high_pressure: 240 bar
  inlet_temperature: 600 degC
  recompressed_share: 0.34
  low_pinch: 7 K
  high_pinch: 10 K

components:
  heater: {type: heater, pressure_ratio: 0.99, cost: 900 * heat^0.8}
  turbine: {type: turbine, isentropic_efficiency: 0.9, cost: 4000 * power^0.6}
  high: {type: heat_exchanger, pinch: high_pinch, hot_pressure_ratio: 0.99, cost: 9000 * ua^0.75}
  low: {type: heat_exchanger, pinch: low_pinch, hot_pressure_ratio: 0.99, cost: 9000 * ua^0.75}
  split: {type: splitter}
  precooler: {type: heat_exchanger, cost: 5000 * ua^0.75}
  main: &compressor {type: compressor, isentropic_efficiency: 0.85, cost: 70000 * power^0.4}
  recompressor: *compressor
  merge: {type: mixer}
  shaft: {type: shaft}

streams:
  cold: {from: precooler.hot, to: main, fluid: CO2, temperature: 35 degC, pressure: low_pressure}
  compressed: {from: main, to: low.cold, pressure: high_pressure}
  warmed: {from: low.cold, to: merge}
  merged: {from: merge, to: high.cold}
  preheated: {from: high.cold, to: heater}
  live: {from: heater, to: turbine, temperature: inlet_temperature}
  exhaust: {from: turbine, to: high.hot}
  between: {from: high.hot, to: low.hot}
  cooled: {from: low.hot, to: split}
  rejected: {from: split, to: precooler.hot}
  bypass: {from: split, to: recompressor, share: recompressed_share}
  recompressed: {from: recompressor, to: merge}
  river: {to: precooler.cold, fluid: water, temperature: 15 degC, pressure: 2 bar}
  outfall: {from: precooler.cold, temperature: 28 degC}
  firing: {to: heater.heat, temperature: 900 degC, price: 25 EUR/MWh}
  work: {from: turbine, to: shaft}
  main_drive: {from: shaft, to: main}
  bypass_drive: {from: shaft, to: recompressor}
  grid: {from: shaft, power: 25 MW}

products:
  electricity: grid
  warm_water: outfall - river

economics: {interest: 7 %, lifetime: 25 years, operating_hours: 7500 h}
