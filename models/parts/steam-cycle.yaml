format: 1
kind: flowsheet
title: "Part: steam cycle"
description: >
  All of a condensing steam cycle but its boiler: two turbines, a water-cooled condenser, a deaerator on a bleed and
  the pumps. Its inlets are steam and cooling_in, and its outlets feedwater, cooling_out and electricity.
  Efficiencies and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: cooling_temperature, pressure: 1.013 bar}

parameters:
  deaerator_pressure: 1.5 bar
  condenser_pinch: 6 K
  cooling_temperature: 15 degC
  cooling_rise: 12 K
  hp_efficiency: 0.88
  lp_efficiency: 0.85

components:
  hp_turbine: {type: steam_turbine, isentropic_efficiency: hp_efficiency, cost: 6000 * power^0.7}
  bleed: {type: splitter}
  lp_turbine: {type: steam_turbine, isentropic_efficiency: lp_efficiency, cost: 6000 * power^0.7}
  condenser: {type: condenser, pinch: condenser_pinch, cost: 1800 * ua^0.8}
  condensate_pump: {type: pump, isentropic_efficiency: 0.75, cost: 3500 * power^0.7}
  deaerator: {type: deaerator, pressure: deaerator_pressure, cost: 20000 * mass_flow^0.7}
  feed_pump: {type: pump, isentropic_efficiency: 0.78, cost: 3500 * power^0.7}
  generator: {type: generator, efficiency: 0.985, cost: 300 * power^0.85}
  motors: {type: motor, efficiency: 0.95}

streams:
  steam: {to: hp_turbine, fluid: water, mass_flow: 10 kg/s, temperature: 520 degC, pressure: 60 bar, price: 50 EUR/MWh}
  crossover: {from: hp_turbine, to: bleed}
  bleed_steam: {from: bleed, to: deaerator}
  lp_steam: {from: bleed, to: lp_turbine}
  wet_steam: {from: lp_turbine, to: condenser.hot}
  condensate: {from: condenser.hot, to: condensate_pump}
  pumped: {from: condensate_pump, to: deaerator}
  deaerated: {from: deaerator, to: feed_pump}
  feedwater: {from: feed_pump, pressure: 65 bar, type: returned}

  cooling_in: {to: condenser.cold, fluid: water, temperature: cooling_temperature, pressure: 1.013 bar}
  cooling_out: {from: condenser.cold, temperature: cooling_temperature + cooling_rise}

  hp_power: {from: hp_turbine, to: generator}
  lp_power: {from: lp_turbine, to: generator}
  auxiliary: {from: generator, to: motors}
  condensate_pump_power: {from: motors, to: condensate_pump}
  feed_pump_power: {from: motors, to: feed_pump}
  electricity: {from: generator}

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.4, operating_hours: 6000 h}
