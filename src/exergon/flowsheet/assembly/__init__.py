"""From a flowsheet's description to its streams, components, equations and limits."""

from exergon.flowsheet.assembly.system import Assembly

__all__ = ["Assembly"]
