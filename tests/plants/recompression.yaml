format: 1
kind: flowsheet
description: The supercritical CO2 recompression cycle, whose recuperators have their pinch inside.
components:
  heater: {type: heater, pressure_loss: 1 %}
  turbine: {type: turbine, isentropic_efficiency: 0.9}
  high: {type: heat_exchanger, cold_end_difference: 10 K}
  low: {type: heat_exchanger, pinch: 8 K}
  split: {type: splitter}
  cooler: {type: cooler}
  main: {type: compressor, isentropic_efficiency: 0.85}
  recompressor: {type: compressor, isentropic_efficiency: 0.85}
  merge: {type: mixer}
  shaft: {type: shaft}
streams:
  1: {from: cooler, to: main, fluid: CO2, temperature: 35 degC, pressure: 80 bar}
  2: {from: main, to: low.cold, pressure: 250 bar}
  3: {from: low.cold, to: merge}
  4: {from: merge, to: high.cold}
  5: {from: high.cold, to: heater}
  6: {from: heater, to: turbine, temperature: 600 degC}
  7: {from: turbine, to: high.hot}
  8: {from: high.hot, to: low.hot}
  9: {from: low.hot, to: split}
  10: {from: split, to: cooler}
  11: {from: split, to: recompressor, share: 0.3}
  12: {from: recompressor, to: merge}
  a: {from: turbine, to: shaft}
  b: {from: shaft, to: main}
  c: {from: shaft, to: recompressor}
  power: {from: shaft, power: 10 MW}
