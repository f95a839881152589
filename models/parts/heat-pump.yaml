format: 1
kind: flowsheet
title: "Part: heat pump"
description: >
  A vapour compression heat pump between two streams. Its inlets are source_in, return and electricity, and its
  outlets source_out and supply. Efficiencies, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: source_temperature, pressure: 1.013 bar}

parameters:
  refrigerant: propane
  heat: 500 kW
  source_temperature: 12 degC
  source_cooling: 5 K
  return_temperature: 35 degC
  supply_temperature: 55 degC
  evaporator_pinch: 3 K
  condenser_pinch: 3 K
  compressor_efficiency: 0.75
  electricity_price: 180 EUR/MWh

components:
  compressor:
    type: compressor
    isentropic_efficiency: compressor_efficiency
    cost: 450 * power^0.8 / (0.95 - isentropic_efficiency)^0.7
  condenser: {type: condenser, heat: heat, pinch: condenser_pinch, cost: 1100 * ua^0.8}
  valve: {type: valve}
  evaporator: {type: evaporator, pinch: evaporator_pinch, cost: 1100 * ua^0.8}
  motor: {type: motor, efficiency: 0.96, cost: 250 * power^0.85}

streams:
  suction: {from: evaporator.cold, to: compressor, fluid: refrigerant, superheat: 3 K}
  discharge: {from: compressor, to: condenser.hot}
  liquid: {from: condenser.hot, to: valve}
  expanded: {from: valve, to: evaporator.cold}

  source_in: {to: evaporator.hot, fluid: water, temperature: source_temperature, pressure: 1.013 bar}
  source_out: {from: evaporator.hot}
  return: {to: condenser.cold, fluid: water, temperature: return_temperature, pressure: 3 bar}
  supply: {from: condenser.cold, temperature: supply_temperature}

  electricity: {to: motor, price: electricity_price}
  drive: {from: motor, to: compressor}

equations:
  - streams.source_out.temperature = streams.source_in.temperature - source_cooling

products:
  heat: supply - return

metrics:
  cop: components.condenser.heat / -net_power

economics: {interest: 6 %, lifetime: 18 years, maintenance_factor: 1.2, operating_hours: 4500 h}
