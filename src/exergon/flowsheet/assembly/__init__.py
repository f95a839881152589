"""From a flowsheet's description to its streams, components, equations and limits.

``system`` builds them and gathers the equations. ``written`` adds the file's own, ``defaults`` those that stand in
for a specification, and ``built`` those of a plant that runs off design. ``limits`` has what no design may break.
"""

from exergon.flowsheet.assembly.system import Assembly

__all__ = ["Assembly"]
