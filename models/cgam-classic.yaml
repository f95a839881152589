format: 1
kind: flowsheet
title: CGAM cogeneration plant, classic benchmark
description: >
  A regenerative gas turbine that makes 30 MW of electricity and 14 kg/s of saturated steam at 20 bar
  (Valero and others 1994), with the benchmark's gases of constant heat capacity.
currency: USD
dead_state: {temperature: 25 degC, pressure: 1.013 bar}

parameters:
  pressure_ratio: 10
  compressor_efficiency: 0.86
  turbine_efficiency: 0.86
  preheat_temperature: 850 K
  turbine_inlet_temperature: 1520 K
  fuel_price: 4 USD/GJ

fluids:
  air: {cp: 1.004 kJ/(kg K), gamma: 1.4}
  flue gas: {cp: 1.17 kJ/(kg K), gamma: 1.33}
  # Assumed: methane's cp and gamma at 25 degC, and Szargut's 831.65 kJ/mol. None of them changes the total cost.
  methane: {cp: 2.22 kJ/(kg K), gamma: 1.3, heating_value: 50000 kJ/kg, chemical_exergy: 51840 kJ/kg}

components:
  compressor:
    type: compressor
    pressure_ratio: pressure_ratio
    isentropic_efficiency: compressor_efficiency
    cost: valero_compressor
  preheater: {type: heat_exchanger, cold_pressure_loss: 5 %, hot_pressure_loss: 3 %, cost: valero_air_preheater}
  combustor: {type: combustor, pressure_loss: 5 %, heat_loss: 2 %, cost: valero_combustor}
  turbine: {type: gas_turbine, isentropic_efficiency: turbine_efficiency, cost: valero_gas_turbine}
  shaft: {type: shaft}
  # Assumed: the two sections share the boiler's 5 % pressure loss equally.
  evaporator: {type: drum_evaporator, hot_pressure_loss: 2.5 %, cost: valero_evaporator}
  economiser: {type: heat_exchanger, hot_pressure_ratio: 0.95 / 0.975, cost: valero_economiser}

streams:
  1: {to: compressor, fluid: air, temperature: 25 degC, pressure: 1.013 bar}
  2: {from: compressor, to: preheater.cold}
  3: {from: preheater.cold, to: combustor.air, temperature: preheat_temperature}
  4: {from: combustor, to: turbine, fluid: flue gas, temperature: turbine_inlet_temperature}
  5: {from: turbine, to: preheater.hot}
  6: {from: preheater.hot, to: evaporator.hot}
  6p: {from: evaporator.hot, to: economiser.hot}
  7: {from: economiser.hot, pressure: 1.013 bar}
  8: {to: economiser.cold, fluid: water, mass_flow: 14 kg/s, temperature: 25 degC, pressure: 20 bar}
  8p: {from: economiser.cold, to: evaporator.cold, subcooling: 15 K}
  9: {from: evaporator.cold}
  10: {to: combustor.fuel, fluid: methane, temperature: 25 degC, price: fuel_price}
  turbine_power: {from: turbine, to: shaft}
  compressor_power: {from: shaft, to: compressor}
  grid: {from: shaft, power: 30 MW}

products:
  electricity: grid
  steam: 9 - 8

economics: {recovery_factor: 0.182, maintenance_factor: 1.06, operating_hours: 8000 h}
