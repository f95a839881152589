format: 1
kind: study
title: Ring heat grid, three diameters
description: Table 7 of Catrini and others (2022), which is for scenario 1.
model: ../models/ring-grid.yaml
method: sweep
set: {supply_temperature: 65 degC, heat_pump_share: 0.3, heat_pump_capacity: 1850 kW, supply_pressure: 25 bar}
variables:
  diameter: [150 mm, 180 mm, 210 mm]
metrics:
  - mean_pressure_gradient
  - components.building_1.product_unit_exergy_cost
  - components.building_1.capital_share
  - components.building_1.product_unit_cost
