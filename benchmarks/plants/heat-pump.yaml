format: 1
kind: flowsheet
title: Waste-heat pump
description: >
  Isobutane lifts heat from warm waste water to a heating network, with an internal exchanger. The condenser's pinch is
  at the dew point. States, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 5 degC, pressure: 1.013 bar}
costing: {allocation: products}

parameters:
  source_temperature: 35 degC
  supply_temperature: 80 degC
  evaporator_pinch: 4 K
  condenser_pinch: 4 K
  compressor_efficiency: 0.76

components:
  compressor: {type: compressor, isentropic_efficiency: compressor_efficiency, cost: 2500 * power^0.8}
  condenser: {type: condenser, pinch: condenser_pinch, cold_pressure_ratio: 0.95, cost: 1200 * ua^0.8}
  internal: {type: heat_exchanger, cost: 1500 * ua^0.8}
  valve: {type: valve}
  evaporator: {type: evaporator, pinch: evaporator_pinch, hot_pressure_ratio: 0.95, cost: 1200 * ua^0.8}
  motor: {type: motor, efficiency: 0.96, cost: 250 * power^0.85}

streams:
  suction: {from: internal.cold, to: compressor, fluid: isobutane, temperature: 45 degC}
  discharge: {from: compressor, to: condenser.hot}
  liquid: {from: condenser.hot, to: internal.hot}
  subcooled: {from: internal.hot, to: valve}
  expanded: {from: valve, to: evaporator.cold}
  vapour: {from: evaporator.cold, to: internal.cold}
  source: {to: evaporator.hot, fluid: water, temperature: source_temperature, pressure: 3 bar}
  drain: {from: evaporator.hot, temperature: 25 degC, type: returned}
  return: {to: condenser.cold, fluid: water, temperature: 50 degC, pressure: 6 bar, mass_flow: 10 kg/s}
  supply: {from: condenser.cold, temperature: supply_temperature}
  electricity: {to: motor, price: 150 EUR/MWh}
  drive: {from: motor, to: compressor}

products:
  heat: supply - return

economics: {interest: 6 %, lifetime: 20 years, operating_hours: 5000 h}
