format: 1
kind: study
title: CGAM plant, the spread of its costs
description: The distributions are illustrative.
model: ../models/cgam.yaml
method: uncertainty
variables:
  fuel_price: {distribution: lognormal, sd: 0.8 USD/GJ}
  components.turbine.cost_factor: {distribution: triangular, min: 0.8, max: 1.6}
  components.compressor.cost_factor: {distribution: triangular, min: 0.8, max: 1.6}
  turbine_efficiency: {sd: 0.005}
metrics: [unit_cost.electricity, unit_cost.steam, total_cost_rate]
samples: 2000
seed: 1
