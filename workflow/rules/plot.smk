rule plot:
    """A study's figures."""
    input:
        jobs.analysed,
    output:
        "{results}/.pipeline/stamps/{study}/plot-{key}.json",
    log:
        "{results}/.pipeline/logs/{study}/plot-{key}.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=jobs.command,
    message:
        "plot {wildcards.study}"
    shell:
        "{params.job} plot --log={log:q}"
