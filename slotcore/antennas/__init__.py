"""Geometry → system → response, and the limits of validity. No integral is done here."""
