format: 1
kind: study
title: CGAM benchmark, found by the guided loop
model: ../models/cgam-classic.yaml
method: guided
variables:
  pressure_ratio: {min: 6, max: 16}
  compressor_efficiency: {min: 0.75, max: 0.895}
  turbine_efficiency: {min: 0.75, max: 0.915}
  preheat_temperature: {min: 700 K, max: 1000 K}
  turbine_inlet_temperature: {min: 1300 K, max: 1550 K}
minimize: total_cost_rate
