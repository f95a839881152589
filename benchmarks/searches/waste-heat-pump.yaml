format: 1
kind: study
title: Waste-heat pump
model: ../plants/heat-pump.yaml
method: guided
variables:
  evaporator_pinch: {min: 0.5 K, max: 10 K}
  condenser_pinch: {min: 0.3 K, max: 10 K}
  streams.suction.temperature: {min: 22 degC, max: 80 degC}
  streams.drain.temperature: {min: 15 degC, max: 32 degC}
  compressor_efficiency: {min: 0.6, max: 0.88}
set: {components.compressor.cost: 600 * power^0.8 / (0.92 - isentropic_efficiency)^0.8}
minimize: total_cost_rate
constraints: [streams.discharge.temperature <= 110 degC, streams.source.mass_flow <= 25 kg/s]
