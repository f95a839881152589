format: 1
kind: flowsheet
title: Combined cycle from parts
description: >
  A gas turbine, a heat recovery boiler and a steam cycle, each a shipped part. With bottoming at 0 it is the gas
  turbine alone. The net power is fixed, and the air flow follows. Sizes, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: 15 degC, pressure: 1.013 bar}

parameters:
  plant_power: 100 MW
  pressure_ratio: 15
  turbine_inlet_temperature: 1200 degC
  steam_pressure: 60 bar
  evaporator_pinch: 10 K
  gas_price: 35 EUR/MWh
  bottoming: 1

components:
  gt:
    model: gas-turbine
    set: {pressure_ratio: pressure_ratio, firing_temperature: turbine_inlet_temperature, gas_price: gas_price}
  hrsg: {model: heat-recovery-boiler, enabled: bottoming, set: {steam_pressure: steam_pressure, pinch: evaporator_pinch}}
  st: {model: steam-cycle, enabled: bottoming}
  bus: {type: bus}

# A part's outlet keeps its specifications, unless the stream that is joined there gives others or says 'free'.
streams:
  exhaust: {from: gt.exhaust, to: hrsg.gas, pressure: free}
  live_steam: {from: hrsg.steam, to: st.steam}
  feedwater: {from: st.feedwater, to: hrsg.feedwater, pressure: free}
  gas_power: {from: gt.electricity, to: bus, power: free}
  steam_power: {from: st.electricity, to: bus}
  electricity: {from: bus, power: plant_power}

metrics:
  thermal_efficiency: net_power / components.gt.combustor.fuel_power

economics: {interest: 7 %, lifetime: 25 years, maintenance_factor: 1.4, operating_hours: 6000 h}
