"""Questions put to a store: fronts, yields and sensitivities, read a block at a time."""
