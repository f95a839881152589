"""A grid on the ground: how drawn lines become a network, and how results go back onto a map."""
