"""What the problems on the operator H = −Δ + V share."""
