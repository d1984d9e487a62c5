"""Pictures of a store: figures and the HTML report."""
