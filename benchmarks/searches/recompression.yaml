format: 1
kind: study
title: CO2 recompression cycle
model: ../plants/sco2.yaml
method: guided
variables:
  low_pressure: {min: 76 bar, max: 105 bar}
  high_pressure: {min: 180 bar, max: 300 bar}
  inlet_temperature: {min: 500 degC, max: 700 degC}
  recompressed_share: {min: 0.1, max: 0.45}
  low_pinch: {min: 2 K, max: 25 K}
  high_pinch: {min: 2 K, max: 40 K}
minimize: total_cost_rate
