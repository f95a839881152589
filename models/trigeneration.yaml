format: 1
kind: hub
title: Trigeneration plant in four periods
description: >
  A gas engine, a boiler, an absorption chiller and an electric chiller that serve a consumer centre,
  beside a plant that only buys (Lozano, Serra and Carvalho 2011).
currency: EUR

periods:
  hours: {1: 2000 h, 2: 2000 h, 3: 2000 h, 4: 2000 h}

demands:
  electricity: [400 kW, 400 kW, 200 kW, 200 kW]
  heat: [400 kW, 100 kW, 600 kW, 100 kW]
  cooling: [400 kW, 100 kW, 100 kW, 100 kW]

markets:
  gas: {buy: 25 EUR/MWh}
  oil: {buy: 20 EUR/MWh}
  electricity: {buy: 100 EUR/MWh, sell: 80 EUR/MWh}
  heat: {dump: 0 EUR/MWh}

units:
  chp: {input: gas, outputs: {electricity: 0.35, heat: 0.40}, capacity: 350 kW, cost: 750 EUR/kW}
  boiler: {input: oil, outputs: {heat: 0.8}, capacity: 400 kW, cost: 50 EUR/kW}
  absorption_chiller: {input: heat, outputs: {cooling: 0.625}, capacity: 250 kW, cost: 150 EUR/kW}
  electric_chiller: {input: electricity, outputs: {cooling: 5}, capacity: 250 kW, cost: 125 EUR/kW}

reference:
  units:
    boiler: {input: oil, outputs: {heat: 0.8}, capacity: 800 kW, cost: 50 EUR/kW}
    chiller: {input: electricity, outputs: {cooling: 5}, capacity: 500 kW, cost: 125 EUR/kW}

economics: {recovery_factor: 0.20, operating_hours: 8000 h}  # recovery and maintenance together

# Assumed: the paper gives no temperatures. They bear only on the exergy-based costs.
carriers:
  heat: {temperature: 90 degC, return_temperature: 70 degC}
  cooling: {temperature: 7 degC, return_temperature: 12 degC}
