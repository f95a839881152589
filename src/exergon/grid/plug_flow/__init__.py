"""``transport: plug_flow``: the water takes its time through the pipes, and cools on its way or where it stands.

The steady states decide who runs. ``following`` then finds the flows again, for all periods of a batch at once.
``parcels`` says when each kilogram leaves its pipe, and ``carrying`` what heat it brings. ``history`` keeps what is
reported, and ``cost_delays`` lets the cost travel with the water.
"""
