format: 1
kind: hub
title: Hospital with a gas turbine of its own design
description: >
  The turbine's map and its cost come from its flowsheet, which this file sets. The planner chooses the tank and the
  chillers. Twenty days stand for the synthetic year; for all its hours, set periods to the file hospital-synthetic.csv.
  The prices, and the figures of all but the turbine, are typical ones.
currency: EUR

parameters:
  turbine_size: 800 kW
  pressure_ratio: 6
  recuperated: 1
  gas_price: 35 EUR/MWh

periods: {file: hospital-days.csv, days: days, step: 1 h}
ambient_temperature: {column: ambient}

demands:
  electricity: {column: electricity}
  heat: {column: heat}
  cooling: {column: cooling}

carriers:
  heat: {temperature: 85 degC, return_temperature: 65 degC}
  cooling: {temperature: 7 degC, return_temperature: 12 degC}

markets:
  gas: {buy: gas_price, co2: 202 kg/MWh}
  electricity: {buy: {column: spot, plus: 50 EUR/MWh}, sell: {column: spot}, co2: 300 kg/MWh}
  heat: {dump: 0 EUR/MWh}

units:
  turbine:
    input: gas
    part_load:
      model: recuperated-turbine.yaml
      set: {power: turbine_size, pressure_ratio: pressure_ratio, recuperated: recuperated, gas_price: gas_price}
    must_run: 1  # assumed: each start wears a gas turbine, so it runs all year
    running_cost: 8 EUR/MWh
  boiler: {input: gas, outputs: {heat: 0.9}, capacity: 1600 kW, cost: 60 EUR/kW}
  absorption_chiller: {input: heat, outputs: {cooling: 0.7}, capacity: {max: 2000 kW}, cost: 200 EUR/kW}
  electric_chiller: {input: electricity, outputs: {cooling: 4.5}, capacity: {max: 2000 kW}, cost: 150 EUR/kW}

storages:
  tank: {carrier: heat, capacity: {max: 20000 kWh}, duration: 6 h, loss: 0.005 / h, cost: 15 EUR/kWh}

economics: {year: 2023, interest: 5 %, lifetime: 20 years, maintenance_factor: 1.2}
