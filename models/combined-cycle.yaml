format: 1
kind: flowsheet
title: Combined cycle
description: >
  A gas turbine and a single-pressure steam cycle with a drum, a deaerator on a turbine bleed and a water-cooled
  condenser. The net power is fixed, and the air flow follows. Sizes, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 15 degC, pressure: 1.013 bar}

parameters:
  plant_power: 100 MW
  pressure_ratio: 15
  turbine_inlet_temperature: 1200 degC
  steam_pressure: 60 bar
  evaporator_pinch: 10 K
  gas_price: 35 EUR/MWh

fluids:
  natural gas: {mole_fractions: {CH4: 0.92, C2H6: 0.04, N2: 0.03, CO2: 0.01}}

components:
  compressor: {type: compressor, pressure_ratio: pressure_ratio, isentropic_efficiency: 0.87, cost: 2600 * power^0.75}
  combustor: {type: combustor, pressure_loss: 4 %, cost: 8000 * mass_flow}
  gas_turbine: {type: gas_turbine, isentropic_efficiency: 0.89, cost: 2400 * power^0.75}
  shaft: {type: shaft, efficiency: 0.995}
  superheater: {type: heat_exchanger, hot_end_difference: 30 K, hot_pressure_loss: 1 %, cold_pressure_loss: 3 %, cost: 14000 * ua^0.8}
  evaporator: {type: heat_exchanger, pinch: evaporator_pinch, hot_pressure_loss: 1 %, cost: 9000 * ua^0.8}
  drum: {type: drum, cost: 15000 * mass_flow^0.7}
  economiser: {type: heat_exchanger, hot_pressure_loss: 1 %, cold_pressure_loss: 3 %, cost: 7000 * ua^0.8}
  hp_turbine: {type: steam_turbine, isentropic_efficiency: 0.88, cost: 6000 * power^0.7}
  bleed: {type: splitter}
  lp_turbine: {type: steam_turbine, isentropic_efficiency: 0.85, cost: 6000 * power^0.7}
  condenser: {type: condenser, pinch: 6 K, cost: 1800 * ua^0.8}
  condensate_pump: {type: pump, isentropic_efficiency: 0.75, cost: 3500 * power^0.7}
  deaerator: {type: deaerator, pressure: 1.5 bar, cost: 20000 * mass_flow^0.7}
  feed_pump: {type: pump, isentropic_efficiency: 0.78, cost: 3500 * power^0.7}
  generator: {type: generator, efficiency: 0.985, cost: 300 * power^0.85}
  motors: {type: motor, efficiency: 0.95}

streams:
  air: {to: compressor, fluid: air, temperature: 15 degC, pressure: 1.013 bar}
  compressed: {from: compressor, to: combustor.air}
  fuel: {to: combustor.fuel, fluid: natural gas, temperature: 15 degC, pressure: 40 bar, price: gas_price}
  hot_gas: {from: combustor, to: gas_turbine, temperature: turbine_inlet_temperature}
  exhaust: {from: gas_turbine, to: superheater.hot}
  gas_2: {from: superheater.hot, to: evaporator.hot}
  gas_3: {from: evaporator.hot, to: economiser.hot}
  stack: {from: economiser.hot, pressure: 1.013 bar}

  feedwater: {from: feed_pump, to: economiser.cold, fluid: water}
  heated: {from: economiser.cold, to: drum, subcooling: 5 K}
  downcomer: {from: drum.liquid, to: evaporator.cold}
  riser: {from: evaporator.cold, to: drum, quality: 0.2}
  saturated: {from: drum.vapour, to: superheater.cold}
  live_steam: {from: superheater.cold, to: hp_turbine, pressure: steam_pressure}
  crossover: {from: hp_turbine, to: bleed}
  bleed_steam: {from: bleed, to: deaerator}
  lp_steam: {from: bleed, to: lp_turbine}
  wet_steam: {from: lp_turbine, to: condenser.hot}
  condensate: {from: condenser.hot, to: condensate_pump}
  pumped: {from: condensate_pump, to: deaerator}
  deaerated: {from: deaerator, to: feed_pump}

  cooling_in: {to: condenser.cold, fluid: water, temperature: 15 degC, pressure: 1.013 bar}
  cooling_out: {from: condenser.cold, temperature: 27 degC}

  gas_turbine_power: {from: gas_turbine, to: shaft}
  compressor_power: {from: shaft, to: compressor}
  shaft_power: {from: shaft, to: generator}
  hp_power: {from: hp_turbine, to: generator}
  lp_power: {from: lp_turbine, to: generator}
  auxiliary: {from: generator, to: motors}
  condensate_pump_power: {from: motors, to: condensate_pump}
  feed_pump_power: {from: motors, to: feed_pump}
  electricity: {from: generator}

equations:
  - net_power = plant_power

groups:
  boiler: [superheater, evaporator, drum, economiser]

metrics:
  thermal_efficiency: net_power / components.combustor.fuel_power

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.4, operating_hours: 6000 h}
