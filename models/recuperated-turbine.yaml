format: 1
kind: flowsheet
title: Small gas turbine CHP, with or without a recuperator
description: >
  A single-shaft gas turbine whose exhaust may preheat its air, and then heats water. The costs are the correlations of
  Valero and others (1994), used well below the sizes that they were made for. All other values are assumed.
currency: EUR
dead_state: {temperature: ambient}

parameters:
  ambient: 15 degC
  power: 800 kW
  pressure_ratio: 6
  recuperated: 1
  firing_temperature: 1000 degC
  supply_temperature: 85 degC
  return_temperature: 65 degC
  gas_price: 35 EUR/MWh

components:
  compressor: {type: compressor, pressure_ratio: pressure_ratio, isentropic_efficiency: 0.82, cost: valero_compressor}
  recuperator:
    type: heat_exchanger
    enabled: recuperated
    effectiveness: 0.8
    cold_pressure_loss: 3 %
    hot_pressure_loss: 3 %
    cost: valero_air_preheater
  combustor: {type: combustor, pressure_loss: 4 %, heat_loss: 1 %, cost: valero_combustor}
  turbine: {type: gas_turbine, isentropic_efficiency: 0.86, cost: valero_gas_turbine}
  shaft: {type: shaft, efficiency: 0.985}
  generator: {type: generator, efficiency: 0.96}
  recovery:
    type: heat_exchanger
    cold_end_difference: 50 K
    hot_pressure_loss: 2.5 %
    hot_resistance_share: 0.95
    cost: valero_economiser

streams:
  air: {to: compressor, fluid: air, temperature: ambient, pressure: 1.01325 bar}
  compressed: {from: compressor, to: recuperator.cold}
  preheated: {from: recuperator.cold, to: combustor.air}
  fuel: {to: combustor.fuel, fluid: {CH4: 1}, temperature: 15 degC, pressure: 25 bar, price: gas_price}
  fired: {from: combustor, to: turbine, temperature: firing_temperature}
  expanded: {from: turbine, to: recuperator.hot}
  exhaust: {from: recuperator.hot, to: recovery.hot}
  stack: {from: recovery.hot, pressure: 1.01325 bar}
  return: {to: recovery.cold, fluid: water, temperature: return_temperature, pressure: 6 bar}
  supply: {from: recovery.cold, temperature: supply_temperature}
  turbine_power: {from: turbine, to: shaft}
  compressor_power: {from: shaft, to: compressor}
  coupling: {from: shaft, to: generator}
  grid: {from: generator, power: power}

products:
  electricity: grid
  heat: supply - return

metrics:
  electrical_efficiency: net_power / components.combustor.fuel_power
  # With the heat credited at the gas that a boiler of 90 % would burn for it.
  net_cost_of_power: (total_cost_rate - components.recovery.heat * gas_price / 0.9) / net_power

# At constant speed the compressor takes in the same volume, and the load is set by the firing temperature.
off_design:
  release: [components.compressor.pressure_ratio, streams.fired.temperature, streams.grid.power]
  equations: [streams.air.volume_flow = design.streams.air.volume_flow]
  output: net_power
  full_load: streams.fired.temperature = firing_temperature
  map:
    ambient: ambient
    temperatures: [-10 degC, 0 degC, 5 degC, 10 degC, 15 degC, 20 degC, 25 degC, 30 degC, 40 degC]
    loads: [0.4, 1]  # between these, fuel and heat are within about 1 % of a straight line
    input: components.combustor.fuel_power
    outputs: {electricity: net_power, heat: components.recovery.heat}

economics:
  year: 2023
  cost_factor: 3  # assumed: from the bare components to an installed set, with its generator and its controls
  interest: 5 %
  lifetime: 20 years
  maintenance_factor: 1.2
  operating_hours: 8760 h

assumptions:
  gas compressor: {value: none, reason: The gas is taken to arrive at 25 bar.}
