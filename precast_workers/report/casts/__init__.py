"""A cast plan for people: the terminal, the week board and the drawings."""
