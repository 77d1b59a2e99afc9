from graphpde.pipeline.stages import publish

publish(snakemake)  # noqa: F821  # Snakemake supplies it
