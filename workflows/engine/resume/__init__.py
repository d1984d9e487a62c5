"""Whether a run may build on earlier results, once the code or the inputs have changed."""
