format: 1
kind: study
title: Regenerative steam cycle
model: ../../models/steam-cycle.yaml
method: guided
description: Nothing prices the condenser's area, so the best design lies on a physical limit, a pinch of zero.
variables:
  live_pressure: {min: 80 bar, max: 220 bar}
  live_temperature: {min: 480 degC, max: 600 degC}
  streams.1.pressure: {min: 15 bar, max: 70 bar}
  streams.4.pressure: {min: 4 bar, max: 25 bar}
  streams.6.pressure: {min: 0.8 bar, max: 8 bar}
  streams.8.temperature: {min: 70 degC, max: 95 degC}
maximize: exergy_efficiency
constraints: [streams.exhaust.enthalpy <= 2600 kJ/kg, streams.feedwater.temperature <= 250 degC]
