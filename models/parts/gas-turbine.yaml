format: 1
kind: flowsheet
title: "Part: gas turbine"
description: >
  A single-shaft gas turbine with its generator. Its inlets are air and fuel, and its outlets exhaust and
  electricity. Efficiencies, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: ambient, pressure: ambient_pressure}

parameters:
  power: 10 MW
  pressure_ratio: 15
  firing_temperature: 1200 degC
  compressor_efficiency: 0.87
  turbine_efficiency: 0.89
  ambient: 15 degC
  ambient_pressure: 1.013 bar
  fuel_pressure: 40 bar
  gas_price: 35 EUR/MWh

fluids:
  natural gas: {mole_fractions: {CH4: 0.92, C2H6: 0.04, N2: 0.03, CO2: 0.01}}

components:
  compressor:
    type: compressor
    pressure_ratio: pressure_ratio
    isentropic_efficiency: compressor_efficiency
    cost: 2600 * power^0.75
  combustor: {type: combustor, pressure_loss: 4 %, cost: 8000 * mass_flow}
  turbine: {type: gas_turbine, isentropic_efficiency: turbine_efficiency, cost: 2400 * power^0.75}
  shaft: {type: shaft, efficiency: 0.995}
  generator: {type: generator, efficiency: 0.985, cost: 300 * power^0.85}

streams:
  air: {to: compressor, fluid: air, temperature: ambient, pressure: ambient_pressure}
  compressed: {from: compressor, to: combustor.air}
  fuel: {to: combustor.fuel, fluid: natural gas, temperature: 15 degC, pressure: fuel_pressure, price: gas_price}
  fired: {from: combustor, to: turbine, temperature: firing_temperature}
  exhaust: {from: turbine, pressure: ambient_pressure}
  turbine_power: {from: turbine, to: shaft}
  compressor_power: {from: shaft, to: compressor}
  coupling: {from: shaft, to: generator}
  electricity: {from: generator, power: power}

# At constant speed the compressor takes in the same volume, and the load is set by the firing temperature.
off_design:
  release: [components.compressor.pressure_ratio, streams.fired.temperature, streams.electricity.power]
  equations: [streams.air.volume_flow = design.streams.air.volume_flow]
  output: net_power
  full_load: streams.fired.temperature = firing_temperature
  map:
    ambient: ambient
    temperatures: [-15 degC, 15 degC, 45 degC]
    loads: [0.4, 0.7, 1]
    input: components.combustor.fuel_power
    outputs: {electricity: net_power}

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.4, operating_hours: 6000 h}
