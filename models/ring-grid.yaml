format: 1
kind: grid
title: Ring heat grid in a winter full-load hour
description: >
  Five buildings on a one-way ring that a gas turbine CHP feeds (Catrini and others 2022, base case).
  The paper omits the turbine's curves and all investments; the comments say what stands in for them.
currency: EUR

parameters:
  supply_temperature: 85 degC
  diameter: 180 mm
  demand_1: 1396 kW
  demand_2: 628 kW
  demand_3: 1005 kW
  demand_4: 419 kW
  demand_5: 2471 kW
  heat_pump_share: 0         # 0.3 in scenario 1
  heat_pump_capacity: 0 kW
  prosumers: 0               # 1 in scenario 2
  full_load_hours: 2500 h    # assumed

dead_state: {temperature: 15 degC}
ambient_temperature: 10 degC  # assumed
soil_temperature: 13 degC     # implied by Table 3's heat losses
supply_temperature: supply_temperature
supply_pressure: 12 bar

defaults:
  pipes:
    diameter: diameter
    roughness: 0.025 mm       # fitted to the base case's 4.3 bar
    heat_loss: 0.5 W/(m*K)
    cost: 700 EUR/m * (diameter / 180 mm) ** 1.3  # assumed
  consumers:
    temperature_drop: 20 K    # implied by Table 3's flows
    building_supply: 55 degC  # fitted to the substations' k
    building_return: 40 degC
    pressure_difference: 0 bar  # the paper counts none
    cost: 40 EUR/kW           # assumed
    backup: {type: heat_pump, cop: 3.5}  # assumed

pipes:
  - {from: 0, to: 1, length: 300 m}
  - {from: 1, to: 2, length: 375 m}
  - {from: 2, to: 3, length: 275 m}
  - {from: 3, to: 4, length: 400 m}
  - {from: 4, to: 5, length: 500 m}
  - {from: 5, to: 0, length: 300 m, recirculation: 20.9 %}  # fitted to this branch's flow in Table 3

consumers:
  building_1: {node: 1, demand: demand_1}
  building_2:
    node: 2
    demand: demand_2
    prosumer: {type: heat_pump, capacity: 820 kW, cop: 4.34, availability: prosumers}
  building_3: {node: 3, demand: demand_3}
  building_4:
    node: 4
    demand: demand_4
    prosumer: {type: heat_pump, capacity: 551 kW, cop: 4.05, availability: prosumers}
  building_5: {node: 5, demand: demand_5}

producers:
  chp:
    type: chp
    node: 0
    capacity: 7000 kW
    min_load: 10 %
    price: 0.27 EUR / 9.97 kWh  # per normal cubic metre, with the heating value of methane
    co2: 202 kg/MWh           # assumed
    cost: 4700 kW * 900 EUR/kW  # assumed
    part_load:
      model: gas-turbine-chp.yaml
      set:
        power: 4700 kW
        pressure_ratio: 14                                   # assumed
        firing_temperature: 1150 degC                        # assumed
        components.turbine.isentropic_efficiency: 0.88       # assumed
        components.compressor.isentropic_efficiency: 0.85    # assumed
        components.recovery.cold_end_difference: 90 K        # fitted to 7.0 MW of heat at 4.7 MW
        off_design.map.loads: [0.1, 0.3, 0.5, 0.75, 1]
  heat_pump:
    type: heat_pump
    node: 0
    share: heat_pump_share
    capacity: heat_pump_capacity
    cop: {source: 15 degC, carnot_efficiency: 0.5}  # assumed
    cost: 500 EUR/kW                                # assumed

pumps: {efficiency: 0.75, supplied_by: chp}  # implied by the pumps' k
electricity: {price: 40 EUR/MWh, co2: 0 kg/MWh}

economics:
  interest: 7 %
  lifetime: 30 years
  # Capital goes with production (eq. 10), so an hour of low load carries less of it.
  operating_hours: full_load_hours * 5919 kW / (demand_1 + demand_2 + demand_3 + demand_4 + demand_5)
