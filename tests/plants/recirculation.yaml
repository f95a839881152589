format: 1
kind: flowsheet
description: A gas turbine with steam injection, whose cooled exhaust partly goes back to the compressor.
parameters: {hydrogen: 0.2}
components:
  ambient: {type: source, fluid: air, temperature: 15 degC, pressure: 1 atm, mass_flow: 20 kg/s}
  intake: {type: mixer}
  compressor: {type: compressor, pressure_ratio: 12, isentropic_efficiency: 0.85}
  injection: {type: mixer}
  combustor: {type: combustor, outlet_temperature: 1100 degC, pressure_loss: 4 %}
  turbine: {type: gas_turbine, isentropic_efficiency: 0.88}
  boiler: {type: evaporator}
  branch: {type: splitter}
  cooler: {type: cooler}
  stack: {type: sink}
  shaft: {type: shaft}
streams:
  fresh: {from: ambient, to: intake}
  mixed: {from: intake, to: compressor}
  compressed: {from: compressor, to: injection}
  humid: {from: injection, to: combustor.air}
  fuel: {to: combustor.fuel, fluid: {methane: 1 - hydrogen, H2: hydrogen}, temperature: 15 degC, price: 500 EUR/t}
  hot: {from: combustor, to: turbine}
  exhaust: {from: turbine, to: boiler.hot}
  spent: {from: boiler.hot, to: branch}
  vented: {from: branch, to: stack}
  back: {from: branch, to: cooler, share: 25 %}
  cooled: {from: cooler, to: intake, temperature: 70 degC}
  water: {to: boiler.cold, fluid: water, temperature: 20 degC, pressure: 15 bar, mass_flow: 1.5 kg/s}
  steam: {from: boiler.cold, to: injection, superheat: 60 K}
  a: {from: turbine, to: shaft}
  b: {from: shaft, to: compressor}
  power: {from: shaft}
