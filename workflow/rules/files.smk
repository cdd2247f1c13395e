# The stages' own outputs are keyed stamps. These two rules let a result be asked for by its plain
# name, as a target or as the input of another workflow's rule.


rule table_or_figure:
    input:
        jobs.stamp_of_file,
    output:
        update("{results}/{study}/{file}"),
    log:
        "{results}/.pipeline/logs/{study}/{file}.log",
    wildcard_constraints:
        results=jobs.results_pattern,
        file=r"[^/]+\.(csv|png|pdf)",
    localrule: True
    conda:
        "../../environment.yml"
    shell:
        "test -e {output:q}"


use rule table_or_figure as dataset with:
    output:
        update(directory("{results}/{study}/{file}")),
    wildcard_constraints:
        results=jobs.results_pattern,
        file=r"data\.zarr",
