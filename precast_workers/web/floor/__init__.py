"""The page for a tablet on the floor."""
