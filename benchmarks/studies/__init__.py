"""What-if, promise dates, and plans under uncertain times."""
