format: 1
kind: study
title: Waste-to-energy plant, steam pressure and recirculation
description: The 18 points of Di Lucchio's Table 5.10.
model: ../models/waste-to-energy.yaml
method: sweep
cases:
  - {steam_pressure: 35 bar, recirculation: 5 %}
  - {steam_pressure: 35 bar, recirculation: 30 %}
  - {steam_pressure: 55 bar, recirculation: 5 %}
  - {steam_pressure: 55 bar, recirculation: 30 %}
  - {steam_pressure: 35 bar, recirculation: 13 %}
  - {steam_pressure: 35 bar, recirculation: 22 %}
  - {steam_pressure: 40 bar, recirculation: 9 %}
  - {steam_pressure: 40 bar, recirculation: 18 %}
  - {steam_pressure: 40 bar, recirculation: 26 %}
  - {steam_pressure: 45 bar, recirculation: 5 %}
  - {steam_pressure: 45 bar, recirculation: 13 %}
  - {steam_pressure: 45 bar, recirculation: 22 %}
  - {steam_pressure: 45 bar, recirculation: 30 %}
  - {steam_pressure: 50 bar, recirculation: 9 %}
  - {steam_pressure: 50 bar, recirculation: 18 %}
  - {steam_pressure: 50 bar, recirculation: 26 %}
  - {steam_pressure: 55 bar, recirculation: 13 %}
  - {steam_pressure: 55 bar, recirculation: 22 %}
minimize: unit_cost.electricity
metrics: [net_power, exroi, streams.10.temperature]
