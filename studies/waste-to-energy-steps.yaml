format: 1
kind: study
title: Waste-to-energy plant, the thesis's five steps
description: Di Lucchio's Table 5.8, whose cost of electricity falls from 87.63 to 83.74 EUR/MWh.
model: ../models/waste-to-energy.yaml
method: sweep
cumulative: true
cases:
  00 base: {}
  01 excess air: {excess_air: 30 %}
  02 steam temperature: {steam_temperature: 420 degC}
  03 furnace exit: {furnace_exit_temperature: 510 degC}
  04 steam pressure: {steam_pressure: 50 bar}
  05 bleed pressure: {bleed_pressure: 11 bar}
minimize: unit_cost.electricity
metrics: [net_power, exroi, lexcoex]
