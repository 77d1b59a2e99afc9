# Magnetic flux breaks time reversal, and turns the level statistics of the GOE into those of the GUE.
#
# The graphs are lattices of random lengths. sin(1000 l) is then as good as random too, and gives each
# edge its own phase. The summary's `spacing_ratio` is the mean of min/max over neighbouring spacings:
# 0.386 for independent levels, 0.531 for the GOE and 0.600 for the GUE. ensemble.csv has its means.
graphs:
  lattice: {generator: lattice, rows: 4, disorder: 0.9, seed: {range: [0, 10]}}

studies:
  goe_to_gue:
    title: From the GOE to the GUE
    description: Flux raises the mean ratio of neighbouring spacings from about 0.53 to 0.60.
    graph: lattice
    problem: eigen
    parameters: {flux: [0, 0.1, 0.2, 0.3, 0.5, 1, 2]}
    magnetic: flux*sin(1000*l)
    modes: 2000
    eigenfunctions: 0
