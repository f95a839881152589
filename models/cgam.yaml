format: 1
kind: flowsheet
title: CGAM cogeneration plant
description: >
  A regenerative gas turbine that makes 30 MW of electricity and 14 kg/s of saturated steam at 20 bar
  (Valero and others 1994), with real gas properties.
currency: USD
dead_state: {temperature: 25 degC, pressure: 1.013 bar, environment: ahrendts}

parameters:
  pressure_ratio: 10
  compressor_efficiency: 0.86
  turbine_efficiency: 0.86
  preheat_temperature: 850 K
  turbine_inlet_temperature: 1520 K
  fuel_price: 4 USD/GJ

fluids:
  air: {mole_fractions: {N2: 0.7748, O2: 0.2059, CO2: 0.0003, H2O: 0.019}}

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
  4: {from: combustor, to: turbine, temperature: turbine_inlet_temperature}
  5: {from: turbine, to: preheater.hot}
  6: {from: preheater.hot, to: evaporator.hot}
  6p: {from: evaporator.hot, to: economiser.hot}
  7: {from: economiser.hot, pressure: 1.013 bar}
  8: {to: economiser.cold, fluid: water, mass_flow: 14 kg/s, temperature: 25 degC, pressure: 20 bar}
  8p: {from: economiser.cold, to: evaporator.cold, subcooling: 15 K}
  9: {from: evaporator.cold}
  10:
    to: combustor.fuel
    fluid: {CH4: 1}
    temperature: 25 degC
    pressure: max(12 bar, pressure_ratio * 1.013 bar)  # assumed: the supply keeps up with a higher pressure ratio
    price: fuel_price  # of the lower heating value
  turbine_power: {from: turbine, to: shaft}
  compressor_power: {from: shaft, to: compressor}
  grid: {from: shaft, power: 30 MW}

products:
  electricity: grid
  steam: 9 - 8

economics: {recovery_factor: 0.182, maintenance_factor: 1.06, operating_hours: 8000 h}
