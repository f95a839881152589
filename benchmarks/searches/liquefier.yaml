format: 1
kind: study
title: Claude liquefier
model: ../plants/claude.yaml
method: guided
variables:
  high_pressure: {min: 15 bar, max: 120 bar}
  expanded_share: {min: 0.3, max: 0.9}
  expander_inlet: {min: 150 K, max: 280 K}
  warm_approach: {min: 1 K, max: 20 K}
  cold_effectiveness: {min: 0.3, max: 0.98}
  compressor_efficiency: {min: 0.7, max: 0.9}
  expander_efficiency: {min: 0.65, max: 0.9}
minimize: unit_cost.liquid
