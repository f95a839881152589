"""From a flowsheet's keys to its description."""
