"""From a flowsheet's keys to its description. ``file`` calls the others, each of which reads one part."""
