format: 1
kind: flowsheet
title: Air-source heat pump
description: >
  A propane heat pump that warms heating water from 35 to 55 degC with outdoor air. The refrigerant crosses the
  ambient temperature in the valve and the compressor. Sizes, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: outdoor_temperature, pressure: 1.013 bar}

parameters:
  refrigerant: propane
  outdoor_temperature: 7 degC
  supply_temperature: 55 degC
  heat_demand: 500 kW
  air_cooling: 5 K
  evaporator_pinch: 5 K
  condenser_pinch: 3 K
  compressor_efficiency: 0.75
  electricity_price: 180 EUR/MWh

components:
  compressor:
    type: compressor
    isentropic_efficiency: compressor_efficiency
    cost: 450 * power^0.8 / (0.95 - isentropic_efficiency)^0.7
  condenser:
    type: condenser
    heat: heat_demand
    pinch: condenser_pinch
    cold_pressure_drop: 0.3 bar
    heat_transfer_coefficient: 1500 W/(m2 K)
    cost: 1500 * area^0.8
  valve: {type: valve}
  evaporator:
    type: evaporator
    pinch: evaporator_pinch
    hot_pressure_drop: 120 Pa
    heat_transfer_coefficient: 40 W/(m2 K)
    cost: 150 * area^0.85
  fan: {type: fan, isentropic_efficiency: 0.65, cost: 900 * power^0.8}
  pump: {type: pump, isentropic_efficiency: 0.7, cost: 1500 * power^0.7}
  motor: {type: motor, efficiency: 0.96, cost: 250 * power^0.85}

streams:
  suction: {from: evaporator.cold, to: compressor, fluid: refrigerant, superheat: 3 K}
  discharge: {from: compressor, to: condenser.hot}
  liquid: {from: condenser.hot, to: valve}
  expanded: {from: valve, to: evaporator.cold}

  air_in: {to: fan, fluid: air, temperature: outdoor_temperature, pressure: 1.013 bar}
  air_blown: {from: fan, to: evaporator.hot}
  air_out: {from: evaporator.hot, temperature: outdoor_temperature - air_cooling, pressure: 1.013 bar}

  return: {to: pump, fluid: water, temperature: 35 degC, pressure: 3 bar}
  pumped: {from: pump, to: condenser.cold}
  supply: {from: condenser.cold, temperature: supply_temperature, pressure: 3 bar}

  electricity: {to: motor, price: electricity_price}
  compressor_power: {from: motor, to: compressor}
  fan_power: {from: motor, to: fan}
  pump_power: {from: motor, to: pump}

products:
  heat: supply - return

metrics:
  cop: components.condenser.heat / -net_power
  cost_of_heat: total_cost_rate / components.condenser.heat

economics: {interest: 6 %, lifetime: 18 years, maintenance_factor: 1.2, operating_hours: 4500 h}
