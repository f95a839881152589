"""Terms, their order, and Newton's method. Nothing here knows a fluid or a component."""
