"""Every zero of a circuit's characteristic function in a window of the complex plane."""
