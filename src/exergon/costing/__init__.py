"""The cost engine. It knows flows, components and exergies; nothing of fluids, pipes or solvers."""
