"""The search for cast plans."""
