format: 1
kind: hub
title: Hospital trigeneration, an hourly year on synthetic demands
description: >
  A gas engine, a boiler, two chillers, a heat pump and a tank serve a hospital. The demands, weather and prices
  are synthetic (see the table's heading), and the equipment's figures are typical ones.
currency: EUR

parameters:
  chp_capacity: 600 kW
  absorption_capacity: 300 kW
  heat_pump_capacity: 200 kW
  tank_capacity: 3000 kWh
  gas_price: 35 EUR/MWh
  co2_price: 0 EUR/t

periods: {file: hospital-synthetic.csv}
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

co2: {price: co2_price}

units:
  chp:
    input: gas
    outputs: {electricity: 0.38, heat: 0.44}
    capacity: chp_capacity
    running_cost: 8 EUR/MWh
    cost: 900 EUR/kW
  boiler: {input: gas, outputs: {heat: 0.9}, capacity: 1600 kW, cost: 60 EUR/kW}
  heat_pump:
    input: electricity
    outputs: heat
    cop: {sink: 85 degC, carnot_efficiency: 0.5}
    capacity: heat_pump_capacity
    cost: 600 EUR/kW
  absorption_chiller: {input: heat, outputs: {cooling: 0.7}, capacity: absorption_capacity, cost: 200 EUR/kW}
  electric_chiller: {input: electricity, outputs: {cooling: 4.5}, capacity: 2000 kW, cost: 150 EUR/kW}

storages:
  tank: {carrier: heat, capacity: tank_capacity, duration: 6 h, loss: 0.005 / h, cost: 15 EUR/kWh}

reference: [boiler, electric_chiller]

economics: {interest: 5 %, lifetime: 20 years, maintenance_factor: 1.2}
