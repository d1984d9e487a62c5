"""Far fields of magnetic dipoles, the figures read from them, tapers and masks."""
