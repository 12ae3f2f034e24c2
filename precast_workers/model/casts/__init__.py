"""The cast plan: which pieces lie together on which carrier, on which day."""
