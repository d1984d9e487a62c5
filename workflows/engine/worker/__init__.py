"""All that runs on a worker.

The tasks are in `block` and `probe`. Each takes the run's `context`, gets its values from
`evaluate`, and leaves an `outcome`. The model is reached through `calls`, in this process or in
the child of `isolate`.
"""
