format: 1
kind: study
title: Ring heat grid, cheapest diameters and supply temperature
description: Each design is run over the whole hourly year.
model: ../models/ring-grid-year.yaml
method: optimize
variables:
  diameter: &catalogue {values: [100 mm, 125 mm, 150 mm, 180 mm, 210 mm, 250 mm]}
  far_diameter: *catalogue
  supply_temperature: {min: 65 degC, max: 110 degC}
minimize: total_heat_cost
constraints: [max_pressure <= 10 bar]
trials: 30
polish: 50
seed: 1
