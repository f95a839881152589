format: 1
kind: study
title: Heat pump, found by the guided loop
model: ../models/heat-pump.yaml
method: guided
variables:
  compressor_efficiency: {min: 0.6, max: 0.92}
  evaporator_pinch: {min: 1 K, max: 15 K}
  condenser_pinch: {min: 0.5 K, max: 12 K}
  air_cooling: {min: 2 K, max: 12 K}
minimize: total_cost_rate
