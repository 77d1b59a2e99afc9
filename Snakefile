# The studies to run, unless --configfile names another study file.
DEFAULT_STUDY_FILE = "config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/compute.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        rules.page.output,
