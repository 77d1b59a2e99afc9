# A pressure wave in a pipe network. Lengths are in metres and times in seconds.
graphs:
  village:
    file: pipes.inp
    speed: 1200                            # of sound in a water-filled steel pipe
    weight: pi/4 * (diameter/1000)**2      # the cross-section; the file gives millimetres
    conditions: {reservoirs: dirichlet, tanks: dirichlet}    # a free surface holds the pressure

studies:
  resonances: {graph: village, problem: eigen, modes: 30}    # k is the angular frequency
  surge:
    graph: village
    problem: telegraph
    initial: {P-1: "exp(-((x - l/2)/(l/12))**2)"}
    beta: [0, 0.5]                         # without and with friction
    times: {linspace: [0, 2, 81]}
