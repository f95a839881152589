format: 1
kind: flowsheet
title: Geothermal organic Rankine cycle
description: >
  A recuperated isopentane cycle on geothermal water, with a water-cooled condenser. The geothermal water goes
  back into the ground, so only the exergy taken from it counts as fuel. Sizes, prices and cost formulas are
  illustrative.
currency: EUR
dead_state: {temperature: 15 degC, pressure: 1.013 bar}

parameters:
  working_fluid: isopentane
  brine_temperature: 150 degC
  evaporation_temperature: 100 degC
  evaporator_pinch: 8 K
  condenser_pinch: 5 K
  recuperator_difference: 10 K
  turbine_efficiency: 0.85

components:
  pump: {type: pump, isentropic_efficiency: 0.75, cost: 3500 * power^0.7}
  recuperator:
    type: heat_exchanger
    cold_end_difference: recuperator_difference
    hot_pressure_loss: 2 %
    cold_pressure_loss: 1 %
    cost: 6000 * ua^0.8
  evaporator: {type: evaporator, pinch: evaporator_pinch, hot_pressure_drop: 0.5 bar, cost: 2500 * ua^0.8}
  turbine: {type: turbine, isentropic_efficiency: turbine_efficiency, cost: 6000 * power^0.7}
  condenser: {type: condenser, pinch: condenser_pinch, cost: 1800 * ua^0.8}
  generator: {type: generator, efficiency: 0.97, cost: 300 * power^0.85}
  motor: {type: motor, efficiency: 0.95}

streams:
  vapour: {from: evaporator.cold, to: turbine, fluid: working_fluid, temperature: evaporation_temperature}
  exhaust: {from: turbine, to: recuperator.hot}
  cooled: {from: recuperator.hot, to: condenser.hot}
  condensate: {from: condenser.hot, to: pump}
  pumped: {from: pump, to: recuperator.cold}
  preheated: {from: recuperator.cold, to: evaporator.cold}

  brine_in:
    to: evaporator.hot
    fluid: water
    mass_flow: 50 kg/s
    temperature: brine_temperature
    pressure: 12 bar
    price: 25 EUR/MWh  # of exergy
  brine_out: {from: evaporator.hot, type: returned}

  cooling_in: {to: condenser.cold, fluid: water, temperature: 15 degC, pressure: 1.013 bar}
  cooling_out: {from: condenser.cold, temperature: 25 degC}

  turbine_power: {from: turbine, to: generator}
  auxiliary: {from: generator, to: motor}
  pump_power: {from: motor, to: pump}
  electricity: {from: generator}

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.3, operating_hours: 8200 h}
