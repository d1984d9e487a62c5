"""What a slot's face opens into. A region sees weighted points, and knows nothing of shapes."""
