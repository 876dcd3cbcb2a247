# yaml-language-server: $schema=../../workflow/schemas/config.schema.json
#
# Your own equations on your own network. Files are looked for in the working directory and then
# beside this one. Editing either of them reruns what depends on it.
seed: 1
run: [tent_maps, double_wells]

experiments:
  tent_maps:
    title: Tent maps on two joined rings
    system:
      name: custom_map
      file: own_system.py
      function: tent_maps
      # Passed to the function as keyword arguments.
      parameters: {slope: 1.99}
      transient: 1000
    # An edge list, with or without weights, or a matrix.
    network: &two_rings {name: file, path: own_network.csv}
    inference: {method: paper, p_sl: 0.01}
    samples: {log: [500, 20000, 6]}
    sweep:
      system.parameters.coupling: [0.02, 0.05, 0.1]

  double_wells:
    title: Particles in double wells, joined by springs
    # The function gives the drift; sdeint adds noise of strength D. custom_ode works alike.
    system:
      name: custom_sde
      file: own_system.py
      function: double_wells
      parameters: {stiffness: 0.5}
      h: 0.05
      D: 0.8
      transient: 1000
    network: *two_rings
    inference: {method: direct}
    # Steps of 0.05 are for the integrator; one sample in four is enough to record.
    observation: {subsample: 4}
    samples: [500, 1000, 2000, 5000]
    replicates: 3
