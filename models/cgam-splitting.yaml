format: 1
kind: structure
title: CGAM plant, with exergy splitting
description: >
  The cogeneration plant of Erlach, Tsatsaronis and Cziesla (2001), with the exergies of their Table I and the cost
  rates of their Table II. Splitting charges the compressor to the electricity alone, since only the turbine needs it.
currency: USD
result_units: {power: MW, unit_cost: USD/GJ}

flows:
  1: {type: resource, exergy: 0 MW}
  2: {exergy: 27.538 MW}
  3: {exergy: 41.938 MW}
  4: {exergy: 101.454 MW}
  5: {exergy: 38.782 MW}
  6: {exergy: 21.752 MW}
  7: {type: waste, exergy: 2.773 MW, allocation: products}
  8: {type: resource, exergy: 0.062 MW}
  9: {type: product, exergy: 12.810 MW, energy: 14 kg/s * 2691.6 kJ/kg}  # above the feedwater, from steam tables
  10: {type: resource, exergy: 84.994 MW, price: 4.57 USD/GJ}
  11: {exergy: 29.662 MW}
  12: {type: product, exergy: 30 MW, energy: 30 MW}

components:
  AC: {fuel: 11, product: 2 - 1, cost_rate: 418.3 USD/h}
  CC: {fuel: 10, product: 4 - 3, cost_rate: 37.8 USD/h}
  APH: {fuel: 5 - 6, product: 3 - 2, cost_rate: 105.0 USD/h}
  GT: {fuel: 4 - 5, product: 11 + 12, cost_rate: 418.3 USD/h}
  HRSG: {fuel: 6 - 7, product: 9 - 8, cost_rate: 146.7 USD/h}

products:
  electricity: 12
  steam: 9 - 8

costing:
  methods: [exergy, splitting, energy, reference_price]
  splitting: {AC: electricity, GT: electricity, HRSG: steam, APH: CC}  # the factor that APH and CC share is solved for
  reference_prices: {electricity: 20 USD/GJ, steam: 6 USD/GJ}  # assumed; the paper has none
