"""From a grid to a task graph, and running it."""
