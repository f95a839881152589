format: 1
kind: study
title: A gas turbine designed for the hospital's year
description: >
  Each trial designs the turbine, works out its map and its cost, and plans the hospital's representative days, for
  which the planner also chooses the tank and the chillers.
model: ../models/hospital-turbine.yaml
method: guided
variables:
  turbine_size: {min: 200 kW, max: 1500 kW}
  pressure_ratio: {min: 3, max: 20}
  recuperated: [0, 1]
minimize: total_cost
metrics:
  - equipment.turbine.purchase_cost
  - equipment.tank.storage_capacity
  - equipment.absorption_chiller.capacity
  - equipment.electric_chiller.capacity
