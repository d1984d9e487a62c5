"""Files for other tools: all of a store, or one antenna from it."""
