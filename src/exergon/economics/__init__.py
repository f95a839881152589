"""What equipment costs to buy, and what that comes to per hour."""
