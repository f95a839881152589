"""The columns of a site's program, and the flows that are sums of them. They are in kW, kWh and machines."""
