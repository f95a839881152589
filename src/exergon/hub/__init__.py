"""Sites whose units convert and store carriers, planned over periods."""
