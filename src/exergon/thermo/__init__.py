"""Properties and exergies of fluids. All arguments and results are SI: K, Pa, kg, J."""
