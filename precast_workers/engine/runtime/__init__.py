"""What kernels need to run: compiling and caching, random numbers, and saved arrays."""
