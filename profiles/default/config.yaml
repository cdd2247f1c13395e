# Snakemake finds this profile by itself.
cores: all
keep-going: true # a study that fails does not cost the others their results
rerun-incomplete: true # after a kill, carry on
scheduler: greedy # the default solves an integer program between any two jobs
