format: 1
kind: flowsheet
title: Water-source heat pump through a year
description: >
  Propane lifts heat from lake water to a heating network. Built, its exchangers keep their UA and its compressor its
  efficiency. The benchmark gives it the hours. States, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 2 degC, pressure: 1.013 bar}

parameters:
  source_temperature: 10 degC
  supply_temperature: 60 degC

components:
  compressor: {type: compressor, isentropic_efficiency: 0.76, cost: 2500 * power^0.8}
  condenser: {type: condenser, heat: 1000 kW, pinch: 4 K, ua_exponent: 0, cost: 1200 * ua^0.8}
  valve: {type: valve}
  evaporator: {type: evaporator, pinch: 4 K, ua_exponent: 0, cost: 1200 * ua^0.8}
  motor: {type: motor, efficiency: 0.96, cost: 250 * power^0.85}

streams:
  suction: {from: evaporator.cold, to: compressor, fluid: propane}
  discharge: {from: compressor, to: condenser.hot}
  liquid: {from: condenser.hot, to: valve}
  expanded: {from: valve, to: evaporator.cold}
  source: {to: evaporator.hot, fluid: water, temperature: source_temperature, pressure: 3 bar, mass_flow: 50 kg/s}
  drain: {from: evaporator.hot, type: returned}
  return: {to: condenser.cold, fluid: water, temperature: 35 degC, pressure: 6 bar}
  supply: {from: condenser.cold, temperature: supply_temperature}
  electricity: {to: motor, price: 150 EUR/MWh}
  drive: {from: motor, to: compressor}

products:
  heat: supply - return

off_design:
  release: [components.condenser.heat]
  keep: [compressor, motor]
  output: components.condenser.heat

economics: {interest: 6 %, lifetime: 20 years}
