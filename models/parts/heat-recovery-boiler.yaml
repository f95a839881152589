format: 1
kind: flowsheet
title: "Part: heat recovery boiler"
description: >
  A single-pressure boiler with an economiser, a drum and a superheater. Its inlets are gas and feedwater, and its
  outlets stack and steam. The steam flow follows from the pinch. Cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 15 degC, pressure: stack_pressure}

parameters:
  steam_pressure: 60 bar
  pinch: 10 K
  hot_end_difference: 30 K
  approach: 5 K
  stack_pressure: 1.013 bar

fluids:
  exhaust: {mole_fractions: {N2: 0.76, O2: 0.135, CO2: 0.035, H2O: 0.07}}

components:
  superheater:
    type: heat_exchanger
    hot_end_difference: hot_end_difference
    hot_pressure_loss: 1 %
    cold_pressure_loss: 3 %
    cost: 14000 * ua^0.8
  evaporator: {type: heat_exchanger, pinch: pinch, hot_pressure_loss: 1 %, cost: 9000 * ua^0.8}
  drum: {type: drum, cost: 15000 * mass_flow^0.7}
  economiser: {type: heat_exchanger, hot_pressure_loss: 1 %, cold_pressure_loss: 3 %, cost: 7000 * ua^0.8}

streams:
  gas: {to: superheater.hot, fluid: exhaust, mass_flow: 30 kg/s, temperature: 560 degC, price: 40 EUR/MWh}
  gas_2: {from: superheater.hot, to: evaporator.hot}
  gas_3: {from: evaporator.hot, to: economiser.hot}
  stack: {from: economiser.hot, pressure: stack_pressure}

  feedwater: {to: economiser.cold, fluid: water, temperature: 110 degC}
  heated: {from: economiser.cold, to: drum, subcooling: approach}
  downcomer: {from: drum.liquid, to: evaporator.cold}
  riser: {from: evaporator.cold, to: drum, quality: 0.2}
  saturated: {from: drum.vapour, to: superheater.cold}
  steam: {from: superheater.cold, pressure: steam_pressure}

products:
  steam: steam - feedwater

groups:
  boiler: [superheater, evaporator, drum, economiser]

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.4, operating_hours: 6000 h}
