"""Many jobs under random faults. The seed fixes the jobs and the order of faults, but not their timing."""
