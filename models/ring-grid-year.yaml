format: 1
kind: grid
title: Ring heat grid, an hourly year on synthetic demands
description: >
  The ring of Catrini and others (2022) over a year, costed pipe by pipe. The profiles and the weather are synthetic,
  and the turbine, the prices and the investments are assumptions. A boiler covers the peaks, and the turbine gives way
  to its cut-off. Below both cut-offs, the buildings' own heat pumps take over.
currency: EUR

parameters:
  supply_temperature: 85 degC  # on the coldest days
  diameter: 180 mm
  far_diameter: 180 mm

periods: {file: district-synthetic.csv}
ambient_temperature: {column: ambient}
soil_temperature: 13 degC
supply_temperature:
  ambient: [0 degC, 20 degC]
  supply: [supply_temperature, 60 degC]
return_pressure: 3 bar
network_costing: pipes

defaults:
  pipes:
    diameter: diameter
    roughness: 0.025 mm
    heat_loss: 0.5 W/(m*K) * (diameter / 180 mm) ** 0.5
    cost: 700 EUR/m * (diameter / 180 mm) ** 1.3
  consumers:
    return_temperature: 48 degC
    building_supply: 50 degC
    building_return: 45 degC
    cost: 40 EUR/kW
    backup: {type: heat_pump, cop: {sink: 50 degC}}

pipes:
  - {from: 0, to: 1, length: 300 m}
  - {from: 1, to: 2, length: 375 m}
  - {from: 2, to: 3, length: 275 m}
  - &far {from: 3, to: 4, length: 400 m, diameter: far_diameter, heat_loss: 0.5 W/(m*K) * (far_diameter / 180 mm) ** 0.5}
  - {<<: *far, from: 4, to: 5, length: 500 m}
  - {<<: *far, from: 5, to: 0, length: 300 m, recirculation: 20 %}

consumers:
  hotel: {node: 1, demand: 1396 kW, profile: hotel}
  office_2: {node: 2, demand: 628 kW, profile: office}
  office_3: {node: 3, demand: 1005 kW, profile: office}
  office_4: {node: 4, demand: 419 kW, profile: office}
  hospital: {node: 5, demand: 2471 kW, profile: hospital}

producers:
  chp:
    type: chp
    node: 0
    capacity: 2400 kW
    min_load: 10 %
    part_load: {load: [0.1, 0.5, 1], electricity: [0.10, 0.26, 0.32], heat: [0.56, 0.50, 0.48]}
    price: 27 EUR/MWh
    co2: 202 kg/MWh
    cost: 1600 kW * 1100 EUR/kW
  boiler: {type: boiler, node: 0, efficiency: 0.9, min_load: 15 %, capacity: 4500 kW, price: 27 EUR/MWh, co2: 202 kg/MWh, cost: 80 EUR/kW}

pumps: {supplied_by: chp, cost: 600 EUR/kW}
electricity: {price: 150 EUR/MWh, co2: 300 kg/MWh}
economics: {interest: 7 %, lifetime: 30 years}
