"""The board, on which a planner changes a running cast plan."""
