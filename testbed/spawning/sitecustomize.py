"""With this folder on PYTHONPATH, Celery spawns its pool processes as it does on macOS, and forks none."""

from billiard import context

context._default_context._default_context = context._concrete_contexts["spawn"]
