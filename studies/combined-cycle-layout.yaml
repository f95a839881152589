format: 1
kind: study
title: A steam cycle behind the gas turbine, or none?
description: >
  A plant that runs 1,500 hours a year. Each layout has its own best pressure ratio, so each is searched.
model: ../models/combined-cycle-from-parts.yaml
method: guided
set: {economics.operating_hours: 1500 h}
variables:
  bottoming: [0, 1]
  pressure_ratio: {min: 5, max: 32}
  evaporator_pinch: {min: 4 K, max: 40 K}
minimize: unit_cost.electricity
