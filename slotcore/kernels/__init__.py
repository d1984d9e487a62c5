"""Moment-method building blocks shared by all antenna families."""
