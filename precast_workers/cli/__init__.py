"""The `precast` command."""
