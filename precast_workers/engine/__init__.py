"""Integer arrays and compiled kernels. Importing this package does not load numba."""
