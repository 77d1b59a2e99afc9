"""Adaptive steps for forced and nonlinear systems, by Radau collocation of high order."""
