format: 1
kind: flowsheet
description: A closed reversed Brayton cycle, with a recuperator that straddles the ambient temperature.
fluids:
  gas: {cp: 1 kJ/(kg K), gamma: 1.4}
components:
  compressor: {type: compressor, pressure_ratio: 3, isentropic_efficiency: 0.85}
  aftercooler: {type: cooler, outlet_temperature: 35 degC}
  recuperator: {type: heat_exchanger, effectiveness: 0.85}
  expander: {type: turbine, isentropic_efficiency: 0.85}
  load: {type: heater, heat: 20 kW, outlet_temperature: -40 degC}
  shaft: {type: shaft}
streams:
  1: {from: recuperator.cold, to: compressor, fluid: gas, pressure: 2 bar}
  2: {from: compressor, to: aftercooler}
  3: {from: aftercooler, to: recuperator.hot}
  4: {from: recuperator.hot, to: expander}
  5: {from: expander, to: load}
  6: {from: load, to: recuperator.cold}
  cooling: {to: load.heat, temperature: -35 degC, type: product}
  drive: {to: shaft}
  recovered: {from: expander, to: shaft}
  work: {from: shaft, to: compressor}
