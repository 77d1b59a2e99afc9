# The figures and tables of "Spectral solutions of PDEs on networks".
# docs/paper.md compares the results with the paper; README.md here explains each key.

graphs:
  pumpkin: {generator: pumpkin}
  g14: {generator: g14}
  buffon: {generator: buffon, needles: 20, seed: 0}

studies:
  spectra:
    title: The three graphs and their spectra
    description: >-
      Figures 3 to 5, the graphs; Table 2, the pumpkin's first modes; and Figure 7, Weyl's law. G14
      and the Buffon graph are reconstructions.
    graph: [pumpkin, g14, buffon]
    problem: eigen
    modes: 500

  rcond:
    title: Close resonances of the pumpkin
    description: Figure 6, the scan of rcond on [568, 577] and its zoom on three close roots.
    graph: pumpkin
    problem: rcond
    k_range: [[568, 577], [573.1, 573.25]]
    methods:
      spectral: {search: rcond}

  eigenvalue_errors:
    title: Eigenvalue errors of FD and DG
    description: Figure 8, the error in k² against the mode number, on the pumpkin.
    graph: pumpkin
    problem: eigen
    modes: 31
    methods:
      fd: {h: [0.04, 0.02, 0.01, 0.005]}
      dg: {h: [0.2, 0.1, 0.05], p: [1, 2, 3]}

  eigenvalue_errors_g14:
    title: Eigenvalue errors on G14
    description: Figure 8, on G14 instead of the pumpkin.
    graph: g14
    problem: eigen
    modes: 31
    methods:
      fd: {h: [0.4, 0.2, 0.1]}
      dg: {h: [0.4, 0.2, 0.1], p: [1, 2, 3]}

  eigenvalue_errors_buffon:
    title: Eigenvalue errors on the Buffon graph
    description: Figure 8, on the Buffon graph instead of the pumpkin.
    graph: buffon
    problem: eigen
    modes: 31
    methods:
      fd: {h: [4, 2, 1]}
      dg: {h: [4, 2, 1], p: [1, 2]}

  high_modes:
    title: High modes by DG
    description: Figure 9, the error of the pumpkin's eigenvalues up to mode 450.
    graph: pumpkin
    problem: eigen
    modes: 451
    methods:
      dg: {h: 0.01, p: 5, penalty: 200}

  poisson:
    title: Poisson's equation by every method
    description: >-
      Figures 10 to 13, the solutions, their amplitudes, the spectral error against the number of
      modes, and the FD error along the edges.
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

  dg_table:
    title: Errors and condition numbers of DG
    description: >-
      Table 3, with the paper's own DG, which has no penalty at the vertices and a large one inside
      the edges.
    <<: *paper_problem
    condition: true
    methods:
      dg: {h: [0.1, 0.01], p: [1, 2, 3, 4, 5], penalty: 200, vertex: average}

  stencils_poisson:
    title: Vertex stencils in Poisson's equation
    description: >-
      Figure 14, the orders of ghost points and of one-sided differences. The paper's source
      vanishes at the vertices, so a mode takes its place.
    graph: pumpkin
    problem: poisson
    source: mode(1)
    methods: &stencils
      fd: {h: [0.04, 0.02, 0.01, 0.005], vertex: [ghost, two_point, three_point]}

  stencils_eigen:
    title: Vertex stencils in an eigenvalue
    description: The comparison of Figure 14, on the first nonzero eigenvalue.
    graph: pumpkin
    problem: eigen
    modes: 2
    methods: *stencils

  energy:
    title: The energy of a wave by FD
    description: Figure 15, the oscillation of the energy of the first nonzero mode.
    graph: pumpkin
    problem: wave
    initial: mode(1)
    times: {linspace: [0, 8, 161]}
    parameters: {dx: [2.5e-3, 1.25e-3, 6.25e-4]}
    methods:
      fd: {h: dx, dt: 0.8*dx}

  gaussians:
    title: Gaussians in the modes of G14
    description: >-
      Figures 16 and 17, the amplitudes of a wide and a narrow Gaussian, and their Fourier
      transforms.
    graph: g14
    problem: expansion
    profile:
      - {1: &gaussian "exp(-((x - l/2)/(l/10))**2)"}
      - {6: *gaussian}
    methods:
      spectral: {tol: 1e-8}

  pulse:
    title: A damped pulse
    description: >-
      Not a figure of the paper, but its telegrapher's equation, solved by all three methods.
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
