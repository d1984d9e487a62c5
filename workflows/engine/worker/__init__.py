"""All that runs on a worker. `block.run_block` is the task; the rest serves it or tries points."""
