"""What each kind of case publishes.

A report takes the geometry, the frequencies, the runs' results from coarse to fine and the last
run's diagnostics. It returns the description, conventions, summary of the method, data, estimated
error, each run's figures and the checks.
"""
