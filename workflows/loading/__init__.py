"""Find a model's code, import and fingerprint it, and watch what it takes in as it runs."""
