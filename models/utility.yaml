format: 1
kind: hub
title: District heating utility on spot prices, an hourly year on synthetic data
description: >
  A wood-fired extraction CHP, a heat pump, a gas boiler and a tank heat a town. The CHP's operating region comes from
  its flowsheet. The demand, weather and prices are synthetic (see the table's heading), and the equipment's figures
  are typical ones.
currency: EUR

parameters:
  heat_pump_capacity: 12 MW
  tank_capacity: 300 MWh
  wood_price: 24 EUR/MWh
  gas_price: 55 EUR/MWh  # with its CO2
  grid_fee: 25 EUR/MWh

periods: {file: utility-synthetic.csv}
ambient_temperature: {column: ambient}

demands:
  heat: {column: heat}

carriers:
  heat: {temperature: {column: supply}, return_temperature: 50 degC}

markets:
  wood: {buy: wood_price}
  gas: {buy: gas_price, co2: 202 kg/MWh}
  electricity:
    # For an exchange's own export, name its file and column here. 'align: calendar' lays another year over this one:
    #   sell: &spot {file: day-ahead.csv, column: price, unit: EUR/MWh, align: calendar}
    sell: &spot {column: spot}
    buy: {<<: *spot, plus: grid_fee}

units:
  chp:
    input: wood
    outputs: [electricity, heat]
    region: {model: extraction-chp.yaml}
    running_cost: 4 EUR/MWh
    availability: {column: in service}  # shut down from June to September
    must_run: {column: winter}  # November to March
    start_cost: 3000 EUR
    min_up: 8 h
    min_down: 6 h
    initially_on_for: 24 h
    cost: 3000 EUR/kW
  heat_pump:
    input: electricity
    outputs: heat
    cop: {sink: {column: supply}, carnot_efficiency: 0.55, max: 6}
    capacity: heat_pump_capacity
    running_cost: 2 EUR/MWh
    cost: 800 EUR/kW
  boiler: {input: gas, outputs: {heat: 0.93}, capacity: 60 MW, cost: 70 EUR/kW}

storages:
  tank: {carrier: heat, capacity: tank_capacity, duration: 10 h, loss: 0.0005 / h, initial_level: 50 %, cost: 4 EUR/kWh}

constraints:
  # Time enough to bring the boiler up if the CHP trips.
  - {name: reserve in the tank, holds: tank_level >= 2 h * heat_demand}
  # As a subsidy for efficient district heating may ask.
  - {name: little fossil heat, holds: total(boiler_heat) <= 10 % * total(heat_demand)}

reference: [boiler]

solver: {gap: 1 %}

economics: {interest: 4 %, lifetime: 25 years, maintenance_factor: 1.3}
