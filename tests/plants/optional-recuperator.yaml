format: 1
kind: flowsheet
parameters: {ratio: 6, recuperated: 1, reheated: 0, exchanger_cost: 60 EUR/h}
fluids:
  gas: {cp: 1 kJ/(kg K), gamma: 1.4}
components:
  compressor: {type: compressor, pressure_ratio: ratio, isentropic_efficiency: 0.86, cost_rate: 5 EUR/h * ratio}
  recuperator: {type: heat_exchanger, enabled: recuperated, effectiveness: 0.8, cost_rate: exchanger_cost}
  heater: {type: heater}
  turbine: {type: gas_turbine, isentropic_efficiency: 0.88}
  reheater: {type: heater, enabled: reheated}
  second: {type: gas_turbine, enabled: reheated, isentropic_efficiency: 0.88, expansion_ratio: ratio^0.5}
  generator: {type: generator, efficiency: 0.95}
  shaft: {type: shaft}
streams:
  intake: {to: compressor, fluid: gas, temperature: 300 K, pressure: 1 bar}
  compressed: {from: compressor, to: recuperator.cold}
  warmed: {from: recuperator.cold, to: heater}
  fire: {to: heater.heat, temperature: 2000 K, price: 40 EUR/MWh}
  hot: {from: heater, to: turbine, temperature: 1250 K}
  expanded: {from: turbine, to: reheater}
  second_fire: {to: reheater.heat, temperature: 2000 K, price: 40 EUR/MWh}
  reheated: {from: reheater, to: second, temperature: 1250 K}
  exhaust: {from: second, to: recuperator.hot}
  stack: {from: recuperator.hot, pressure: 1 bar}
  work: {from: turbine, to: shaft}
  second_work: {from: second, to: shaft}
  drive: {from: shaft, to: compressor}
  coupling: {from: shaft, to: generator}
  grid: {from: generator, power: 4 MW}
