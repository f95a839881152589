format: 1
kind: study
title: Hospital trigeneration, cheapest sizes
description: Each design is planned over the whole hourly year.
model: ../models/hospital.yaml
method: optimize
variables:
  chp_capacity: {min: 0 kW, max: 1500 kW}
  absorption_capacity: {min: 0 kW, max: 1000 kW}
  tank_capacity: {min: 0 kWh, max: 10000 kWh}
set: {heat_pump_capacity: 0 kW}
minimize: total_cost
trials: 15
polish: 45
seed: 1
