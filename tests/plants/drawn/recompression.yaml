format: 1
kind: flowsheet
description: A supercritical CO2 recompression cycle. One recuperator has a pinch and the other a size.
dead_state: {temperature: 15 degC}
parameters:
  low_pressure: 82 bar
  high_pressure: 230 bar
  hottest: 580 degC
  share: 0.3
  pinch: 8 K
  high_ua: 1200 kW/K
  coldest: 36 degC
  new_coldest: 36 degC
  load: 0.9
components:
  heater: {type: heater, pressure_loss: 1 %}
  turbine: {type: turbine, isentropic_efficiency: 0.9}
  high: {type: heat_exchanger, ua: high_ua, hot_pressure_loss: 1 %}
  low: {type: heat_exchanger, pinch: pinch}
  split: {type: splitter}
  cooler: {type: cooler}
  main: &compressor {type: compressor, isentropic_efficiency: 0.85, efficiency_falloff: 0.3}
  recompressor: *compressor
  merge: {type: mixer}
  shaft: {type: shaft}
streams:
  1: {from: cooler, to: main, fluid: CO2, temperature: coldest, pressure: low_pressure}
  2: {from: main, to: low.cold, pressure: high_pressure}
  3: {from: low.cold, to: merge}
  4: {from: merge, to: high.cold}
  5: {from: high.cold, to: heater}
  6: {from: heater, to: turbine, temperature: hottest}
  7: {from: turbine, to: high.hot}
  8: {from: high.hot, to: low.hot}
  9: {from: low.hot, to: split}
  10: {from: split, to: cooler}
  11: {from: split, to: recompressor, share: share}
  12: {from: recompressor, to: merge}
  a: {from: turbine, to: shaft}
  b: {from: shaft, to: main}
  c: {from: shaft, to: recompressor}
  grid: {from: shaft, power: 10 MW}
off_design:
  release: [streams.grid.power, streams.2.pressure]
  output: net_power
  load: load
  at: {coldest: new_coldest}
