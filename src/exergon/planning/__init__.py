"""Plans a hub's operation over periods by linear and mixed-integer programming, and says what it costs."""
