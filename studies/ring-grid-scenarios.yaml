format: 1
kind: study
title: Ring heat grid, the weekend hour and both scenarios
description: >
  Sections 4.1 to 4.3 of Catrini and others (2022). Assumed: the weekend's 3743 kW divide as on a weekday, and
  scenario 2 is that hour at 65 degC.
model: ../models/ring-grid.yaml
method: sweep
cases:
  base: {}
  weekend: &weekend {demand_1: 1351 kW, demand_2: 0 kW, demand_3: 0 kW, demand_4: 0 kW, demand_5: 2392 kW}
  scenario 1: {supply_temperature: 65 degC, heat_pump_share: 0.3, heat_pump_capacity: 1850 kW}
  scenario 2: {<<: *weekend, supply_temperature: 65 degC, prosumers: 1}
metrics:
  - heat_unit_exergy_cost
  - heat_unit_cost
  - components.chp.product_unit_exergy_cost
  - pressure_drop
