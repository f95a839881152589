format: 1
kind: study
title: Coal-fired plant
model: ../plants/coal.yaml
method: guided
description: The ranges of neighbouring bleeds overlap, so many designs are impossible.
variables:
  live_pressure: {min: 230 bar, max: 330 bar}
  reheat_pressure: {min: 35 bar, max: 90 bar}
  heater_pinch: {min: 0.5 K, max: 8 K}
  streams.expanded_1.pressure: {min: 60 bar, max: 140 bar}
  streams.expanded_3.pressure: {min: 15 bar, max: 45 bar}
  streams.expanded_4.pressure: {min: 6 bar, max: 22 bar}
  streams.expanded_5.pressure: {min: 3 bar, max: 10 bar}
  streams.expanded_6.pressure: {min: 1 bar, max: 5 bar}
  streams.expanded_7.pressure: {min: 0.4 bar, max: 2 bar}
  components.condenser.pinch: {min: 1 K, max: 12 K}
minimize: total_cost_rate
constraints: [streams.feedwater.temperature <= 300 degC]
