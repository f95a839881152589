format: 1
kind: study
title: Geothermal ORC
model: ../../models/orc.yaml
method: guided
variables:
  evaporation_temperature: {min: 70 degC, max: 135 degC}
  evaporator_pinch: {min: 1 K, max: 20 K}
  condenser_pinch: {min: 1 K, max: 15 K}
  recuperator_difference: {min: 2 K, max: 40 K}
  streams.cooling_out.temperature: {min: 18 degC, max: 35 degC}
minimize: unit_cost.electricity
constraints: [net_power >= 2.3 MW]
