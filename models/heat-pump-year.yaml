format: 1
kind: flowsheet
title: Air-source heat pump through a year
description: >
  A propane heat pump is designed for a cold day, and then meets a quarter of a hospital's demand for heat in every
  hour of a year, at that hour's weather and price. Its compressor has a variable speed and keeps its efficiency; frost
  is left out. The year is synthetic, and sizes, prices and cost formulas are illustrative.
currency: EUR
dead_state: {temperature: outdoor_temperature, pressure: 1.013 bar}

parameters:
  outdoor_temperature: -5 degC
  supply_temperature: 55 degC
  size: 320 kW
  air_cooling: 5 K
  evaporator_pinch: 5 K
  condenser_pinch: 3 K

components:
  compressor: {type: compressor, isentropic_efficiency: 0.75, cost: 1400 * power^0.8}
  condenser:
    type: condenser
    heat: size
    pinch: condenser_pinch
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
  motor: {type: motor, efficiency: 0.96, cost: 250 * power^0.85}

streams:
  suction: {from: evaporator.cold, to: compressor, fluid: propane, superheat: 3 K}
  discharge: {from: compressor, to: condenser.hot}
  liquid: {from: condenser.hot, to: valve}
  expanded: {from: valve, to: evaporator.cold}

  air_in: {to: fan, fluid: air, temperature: outdoor_temperature, pressure: 1.013 bar}
  air_blown: {from: fan, to: evaporator.hot}
  air_out: {from: evaporator.hot, temperature: outdoor_temperature - air_cooling, pressure: 1.013 bar}

  return: {to: condenser.cold, fluid: water, temperature: 35 degC, pressure: 3 bar}
  supply: {from: condenser.cold, temperature: supply_temperature}

  electricity: {to: motor, price: {column: spot, plus: 90 EUR/MWh}}
  compressor_power: {from: motor, to: compressor}
  fan_power: {from: motor, to: fan}

products:
  heat: supply - return

periods: {file: hospital-synthetic.csv, ignore: [electricity, cooling]}

off_design:
  release: [components.condenser.heat]
  keep: [compressor, fan]
  output: components.condenser.heat
  load: {column: heat, times: 0.25}
  at: {outdoor_temperature: {column: ambient}}

metrics:
  seasonal_cop: components.condenser.heat / -net_power

economics: {interest: 6 %, lifetime: 18 years, maintenance_factor: 1.2}
