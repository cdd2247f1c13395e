# Snakemake finds this profile by itself, and applies it on top of any other.
keep-going: true # a study that fails does not cost the others their results
scheduler: greedy # the default solves an integer program between any two jobs

# The keys in the paths decide what reruns, so Snakemake's own records need not.
rerun-triggers: mtime

# Outputs appear whole or not at all, so keep a shard that finished after Snakemake was killed.
ignore-incomplete: true
rerun-incomplete: true # for --report and --summary, which know no other way past such a shard
