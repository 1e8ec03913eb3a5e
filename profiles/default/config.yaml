# Snakemake reads these options by itself on every run.
scheduler: greedy
keep-going: true
quiet: [rules, host]
# With these two, the same command resumes after a kill. cardlab takes a lock of its own.
rerun-incomplete: true
nolock: true
# Without checksums, the final check for wrong answers runs again whenever the report is rewritten.
max-checksum-file-size: 0
# source-cache is left out: Snakemake keeps it under HOME, which a cluster node may not have.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
