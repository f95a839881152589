format: 1
kind: study
title: A gas turbine designed for full load
description: The usual first step, which knows nothing of the site. The turbine runs all year, and all its heat is used.
model: ../models/recuperated-turbine.yaml
method: guided
variables:
  pressure_ratio: {min: 3, max: 20}
  recuperated: [0, 1]
minimize: net_cost_of_power
metrics: [electrical_efficiency, unit_cost.electricity]
