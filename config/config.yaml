# The figures and tables of "Spectral solutions of PDEs on networks".
# docs/paper.md compares the results with the paper; README.md here explains each key.

graphs:
  pumpkin: {generator: pumpkin}
  g14: {generator: g14}
  buffon: {generator: buffon, needles: 20, seed: 0}

studies:
  # Drawings, mode shapes with their A and B, and Weyl's law
  spectra:
    graph: [pumpkin, g14, buffon]
    problem: eigen
    modes: 500

  rcond:
    graph: pumpkin
    problem: rcond
    k_range: [[568, 577], [573.1, 573.25]]
    methods:
      spectral: {search: rcond}

  eigenvalue_errors:
    graph: pumpkin
    problem: eigen
    modes: 31
    methods:
      fd: {h: [0.04, 0.02, 0.01, 0.005]}
      dg: {h: [0.2, 0.1, 0.05], p: [1, 2, 3]}

  eigenvalue_errors_g14:
    graph: g14
    problem: eigen
    modes: 31
    methods:
      fd: {h: [0.4, 0.2, 0.1]}
      dg: {h: [0.4, 0.2, 0.1], p: [1, 2, 3]}

  eigenvalue_errors_buffon:
    graph: buffon
    problem: eigen
    modes: 31
    methods:
      fd: {h: [4, 2, 1]}
      dg: {h: [4, 2, 1], p: [1, 2]}

  high_modes:
    graph: pumpkin
    problem: eigen
    modes: 451
    methods:
      dg: {h: 0.01, p: 5, penalty: 200}

  poisson:
    <<: &paper_problem
      graph: pumpkin
      problem: poisson
      parameters: {x0: 0.865, s: 0.15}
      source: {2: "-2*(x - x0)/s**2 * exp(-((x - x0)/s)**2)"}
      exact:
        1: "-0.04431134627263788525 + 0.06267946415920350157*x"
        2: "0.08862269254527577050 - 0.10232143801160161859*x + 3*sqrt(pi)/40*erf((200*x - 173)/30)"
        3: "-0.04431134627263788525 + 0.03964197385239476854*x"
    methods:
      exact:
      spectral: {modes: [51, 61, 71, 76, 81, 91, 101, 111, 126]} # with the zero mode
      fd: {h: [0.04, 0.02, 0.01, 0.005]}
      dg: {h: [0.1, 0.01], p: [1, 2, 3, 4, 5]}

  # The paper's own DG: no penalty at the vertices, and a large one inside the edges
  dg_table:
    <<: *paper_problem
    condition: true
    methods:
      dg: {h: [0.1, 0.01], p: [1, 2, 3, 4, 5], penalty: 200, vertex: average}

  # The paper's source vanishes at the vertices, so it cannot tell the stencils apart; a mode can
  stencils_poisson:
    graph: pumpkin
    problem: poisson
    source: mode(1)
    methods: &stencils
      fd: {h: [0.04, 0.02, 0.01, 0.005], vertex: [ghost, two_point, three_point]}

  stencils_eigen:
    graph: pumpkin
    problem: eigen
    modes: 2
    methods: *stencils

  energy:
    graph: pumpkin
    problem: wave
    initial: mode(1)
    times: {linspace: [0, 8, 161]}
    parameters: {dx: [2.5e-3, 1.25e-3, 6.25e-4]}
    methods:
      fd: {h: dx, dt: 0.8*dx}

  gaussians:
    graph: g14
    problem: expansion
    profile:
      - {1: &gaussian "exp(-((x - l/2)/(l/10))**2)"}
      - {6: *gaussian}
    methods:
      spectral: {tol: 1e-8}

  # A pulse under the telegrapher's equation, by all three methods
  pulse:
    graph: pumpkin
    problem: telegraph
    initial: {2: *gaussian}
    beta: 0.2
    gamma: 1
    times: {linspace: [0, 4, 81]}
    methods:
      spectral:
      fd: {h: [0.02, 0.01, 0.005]}
      dg: {h: [0.2, 0.1, 0.05], p: 4}
