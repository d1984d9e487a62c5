"""Tables that people bring: how they are read, and the slot table of each antenna family."""
