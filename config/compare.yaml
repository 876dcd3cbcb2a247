# The experiments of `snakemake compare`, in the language of config/README.md. Those whose true
# network has links are drawn as Dist against samples, and the others as false-link rates.
# pcmci_plus is left out where Tigramite is not installed.
compare:
  - compare_normal_variates
  - compare_circle_maps
  - compare_logistic_maps
  - compare_lorenz
  - compare_kuramoto
  - compare_heterogeneity
  - compare_independent

experiments:
  compare_normal_variates:
    title: Normal variates
    system: {name: normal_variates}
    <<: &curve
      inference: &methods
        method: [direct, paper, partial_correlation, pcmci_plus]
        p_sl: 0.01
        fdr: 0.05
        time_limit: 20
      samples: [250, 500, 1000, 2000, 5000, 12000, 30000]
      replicates: 5
  compare_circle_maps:
    title: Circle maps
    system: {name: circle_maps}
    <<: *curve
  compare_logistic_maps:
    title: Logistic maps
    system: {name: logistic_maps}
    <<: *curve
  compare_lorenz:
    title: Lorenz systems
    # A hundredth of the paper's transient is still 10,000 time units, ample to reach the attractor.
    system: {name: lorenz, transient: 1000000}
    <<: *curve
    # The paper's method needs longer series here than on the other systems.
    samples: [250, 500, 1000, 2000, 5000, 12000, 30000, 100000]
  compare_kuramoto:
    title: Kuramoto oscillators
    system: {name: kuramoto}
    <<: *curve
  compare_heterogeneity:
    title: Heterogeneous circle maps
    system: {name: heterogeneous_circle_maps, g: 0.5}
    network: {name: watts_strogatz, nodes: 16, neighbours: 4, rewiring: 0.3}
    <<: *curve

  compare_independent:
    title: Independent series
    system: {name: independent, nodes: 10}
    sweep:
      system.kind: [white, ar1, random_walk, student_t, garch, poisson, chaotic_map, oscillator]
    inference: *methods
    samples: [300, 3000]
    replicates: 100
    batch: 50
