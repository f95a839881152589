format: 1
kind: study
title: Waste-to-energy plant, cost against ExROI
description: >
  Hotter steam and a better turbine improve both up to a point. Beyond it, their price raises the cost of electricity
  before it lowers the return on exergy.
model: ../models/waste-to-energy.yaml
method: optimize
variables:
  turbine_efficiency: {min: 0.75, max: 0.97}
  steam_temperature: {min: 380 degC, max: 450 degC}
  streams.33.pressure: {min: 0.03 bar, max: 0.2 bar}
minimize: unit_cost.electricity
maximize: exroi
constraints: [streams.33.quality >= 0.8]
trials: 60
polish: 250
seed: 1
