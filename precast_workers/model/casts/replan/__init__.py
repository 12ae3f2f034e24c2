"""From a running cast plan and a morning's changes to the instance that is planned anew."""
