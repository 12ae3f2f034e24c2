"""The questions and the answers of a cast plan's studies."""
