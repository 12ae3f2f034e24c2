"""Non-dominated plans: merging them, keeping them in kernels, and measuring them."""
