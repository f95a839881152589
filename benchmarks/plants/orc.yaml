format: 1
kind: flowsheet
title: Supercritical organic Rankine cycle
description: >
  Recuperated R134a on geothermal water. The heater's pinch is inside it, where no phase changes. The warmed river water
  is a product, so that no rule for waste enters the costs. States, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 10 degC, pressure: 1.013 bar}

parameters:
  live_pressure: 50 bar
  live_temperature: 135 degC
  heater_pinch: 8 K
  condenser_pinch: 5 K
  turbine_efficiency: 0.85

components:
  pump: {type: pump, isentropic_efficiency: 0.75, cost: 3500 * power^0.7}
  recuperator: {type: heat_exchanger, pinch: 8 K, hot_pressure_ratio: 0.98, cost: 3000 * ua^0.8}
  heater: {type: heat_exchanger, pinch: heater_pinch, cold_pressure_ratio: 0.98, cost: 2500 * ua^0.8}
  turbine: {type: turbine, isentropic_efficiency: turbine_efficiency, cost: 6000 * power^0.7}
  condenser: {type: condenser, pinch: condenser_pinch, cost: 1800 * ua^0.8}
  generator: {type: generator, efficiency: 0.97, cost: 300 * power^0.85}
  bus: {type: bus}

streams:
  live: {from: heater.cold, to: turbine, fluid: R134a, pressure: live_pressure, temperature: live_temperature}
  exhaust: {from: turbine, to: recuperator.hot}
  cooled: {from: recuperator.hot, to: condenser.hot}
  condensate: {from: condenser.hot, to: pump}
  pumped: {from: pump, to: recuperator.cold}
  preheated: {from: recuperator.cold, to: heater.cold}
  well: {to: heater.hot, fluid: water, mass_flow: 60 kg/s, temperature: 155 degC, pressure: 15 bar, price: 25 EUR/MWh}
  reinjected: {from: heater.hot, type: returned}
  river: {to: condenser.cold, fluid: water, temperature: 14 degC, pressure: 2 bar}
  outfall: {from: condenser.cold, temperature: 24 degC}
  work: {from: turbine, to: generator}
  gross: {from: generator, to: bus}
  drive: {from: bus, to: pump}
  grid: {from: bus}

products:
  electricity: grid
  warm_water: outfall - river

economics: {interest: 7 %, lifetime: 25 years, operating_hours: 8200 h}
