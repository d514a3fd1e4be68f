"""What the Snakemake workflow needs: settings, resources and the job wrapper."""
