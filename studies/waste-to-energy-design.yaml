format: 1
kind: study
title: Waste-to-energy plant, cheapest electricity
description: The variables of Di Lucchio's Table 5.8, and the recirculation, within engineering limits.
model: ../models/waste-to-energy.yaml
method: optimize
variables:
  excess_air: {min: 25 %, max: 80 %}
  steam_temperature: {min: 360 degC, max: 450 degC}  # above this, chlorine corrodes the superheater
  furnace_exit_temperature: {min: 480 degC, max: 650 degC}
  steam_pressure: {min: 35 bar, max: 70 bar}
  bleed_pressure: {min: 6 bar, max: 16 bar}
  recirculation: {min: 5 %, max: 30 %}
minimize: unit_cost.electricity
constraints:
  - components.furnace.furnace_temperature >= 850 degC
  - streams.17.temperature >= 120 degC
  - streams.33.quality >= 0.88
  - components.superheater.pinch >= 50 K
  - components.economiser.pinch >= 15 K
  - components.underfire_heater.pinch >= 10 K
trials: 60
seed: 1
