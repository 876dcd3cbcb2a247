# Snakemake reads this on every run, and it wins over --profile: keep it to what suits any machine.

# After a kill, redo the jobs that were under way instead of stopping to ask.
rerun-incomplete: true
# One failed job, such as a simulation that diverges, does not hold up the other experiments.
keep-going: true
# The default scheduler starts a solver for every round, which costs more than a small job.
scheduler: greedy
