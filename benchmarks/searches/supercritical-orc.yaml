format: 1
kind: study
title: Supercritical ORC
model: ../plants/orc.yaml
method: guided
description: The best designs lie on a ridge, where the heater's pinch moves from inside it to its hot end.
variables:
  live_pressure: {min: 42 bar, max: 75 bar}
  live_temperature: {min: 115 degC, max: 152 degC}
  heater_pinch: {min: 1 K, max: 15 K}
  condenser_pinch: {min: 1 K, max: 12 K}
  components.recuperator.pinch: {min: 2 K, max: 25 K}
  streams.outfall.temperature: {min: 17 degC, max: 30 degC}
minimize: total_cost_rate / net_power
