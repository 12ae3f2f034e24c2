"""The slices and the results of a what-if and of a promise."""
