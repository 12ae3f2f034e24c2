"""The coordinator, free of I/O, and the runner that drives it in this process."""
