"""How power enters and leaves a region."""
