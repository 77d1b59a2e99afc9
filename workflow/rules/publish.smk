# These rules write the user's files. Besides the outputs named here, each has a manifest
# that lists them all, since the datasets and figures differ from study to study.


rule collect:
    """Gather a study's cases into its tables and netCDF datasets."""
    input:
        inputs_of("collect"),
    output:
        report(in_results(output_of("collect", "{name}")), category="{name}"),
        in_results(tables_file("{name}")),
    log:
        log_of("collect"),
    wildcard_constraints:
        name=graphpde_run.study_pattern,
    resources:
        **resources_of("collect"),
    retries: RETRIES
    conda:
        ENVIRONMENT
    script:
        "../scripts/publish.py"


rule dataset:
    """Make a target of each further file that `collect` writes, such as STUDY/GRAPH/METHOD.nc."""
    input:
        summary_beside,
    output:
        in_results("{file}"),
    wildcard_constraints:
        file=graphpde_run.dataset_pattern,


rule plot:
    """Draw a study's figures from its datasets."""
    input:
        inputs_of("plot"),
    output:
        report(
            directory(in_results(output_of("plot", "{name}"))),
            patterns=["{figure}.png"],
            category="{name}",
        ),
    log:
        log_of("plot"),
    wildcard_constraints:
        name=graphpde_run.study_pattern,
    threads: threads_of("plot")
    resources:
        **resources_of("plot"),
    retries: RETRIES
    conda:
        ENVIRONMENT
    script:
        "../scripts/publish.py"


rule page:
    """Write the results page."""
    input:
        inputs_of("page"),
    output:
        in_results(output_of("page", "all")),
    log:
        log_of("page", "all"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/publish.py"
