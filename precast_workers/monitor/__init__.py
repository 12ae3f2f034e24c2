"""Flower, with pages for jobs. `python -m precast_workers.monitor` starts it."""
