"""The jobs of a cast plan."""
