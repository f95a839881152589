"""Heat grids: flows, pressures and temperatures in supply and return pipes, for all periods at once."""
