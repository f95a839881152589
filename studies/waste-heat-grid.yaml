format: 1
kind: study
title: Waste heat for the ring grid, cheapest extraction, supply temperature and pipes
description: >
  Hotter water needs smaller pipes, but it loses more heat and takes steam that could still have made electricity.
  Each design is the whole steam plant at five loads, and the grid in every hour of the year.
model: ../models/waste-heat-ring.yaml
method: guided
variables:
  extraction_pressure: {min: 0.3 bar, max: 1.8 bar}
  supply_temperature: {min: 65 degC, max: 110 degC}
  diameter: {min: 100 mm, max: 250 mm}
minimize: total_heat_cost
constraints:
  - max_pressure <= 16 bar  # assumed: the pipes' rating
  - flowsheets.incinerator.heater_pinch >= 4 K  # assumed, since the heater's cost hardly grows as this closes
metrics: [heat_cost, heat_loss_share, pump_power, producers.incinerator.electricity]
