"""Other people's benchmarks of parallel stations, changeovers and a common due date."""
