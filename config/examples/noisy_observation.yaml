# yaml-language-server: $schema=../../workflow/schemas/config.schema.json
#
# How do the two methods stand up to a poor instrument? Every combination of the swept values is
# run, and both methods see the same series.
seed: 1
run: [poor_instrument]

experiments:
  poor_instrument:
    title: Logistic maps under noise and subsampling
    system: {name: logistic_maps, alpha: 0.06, transient: 10000}
    network: {name: watts_strogatz, nodes: 10, neighbours: 2, rewiring: 0.3}
    # Each option goes to the method that has it: p_sl to paper, fdr to direct.
    inference: {method: [paper, direct], p_sl: 1e-2, fdr: 0.05}
    # Sizes count the samples that are left after subsampling.
    samples: [500, 1000, 2000, 5000, 10000]
    sweep:
      # Gaussian noise on each series, as a share of its standard deviation.
      observation.noise: {linear: [0, 0.4, 5]}
      # Record every step, or every second one.
      observation.subsample: [1, 2]
