"""Figures of a spectrum."""
