"""A cast plan's what-if and promise, for the terminal and as a page."""
