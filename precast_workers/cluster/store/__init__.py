"""The job store in Redis: its address, the connection to it, and the leases on slices."""
