# yaml-language-server: $schema=../../workflow/schemas/config.schema.json
#
# What should be recorded from a phase oscillator? The paper finds the instantaneous frequency a
# better probe than the phase θ or sin θ. This sweeps a parameter whose values are words; all three
# probes look at the same simulated phases.
seed: 1
run: [probes]

experiments:
  probes:
    title: Three probes of the Kuramoto oscillators
    system: {name: kuramoto, K: 4, D: 0.05}
    network: {name: paper16}
    # Left to itself, `surrogates: auto` could choose differently for each probe.
    inference: {method: paper, p_sl: 0.1, surrogates: random}
    samples: {log: [250, 20000, 8]}
    sweep:
      system.probe: [frequency, phase, sine]
    # Each replicate has its own natural frequencies and noise; the figure shows their spread.
    replicates: 5
    # Up to five of these short simulations share a job, since starting a job takes a second.
    batch: 5
