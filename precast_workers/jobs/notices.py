"""What the local runner and a cluster's workers both tell the user."""

COMPILING = "Compiling the search for this machine, which is done once."
