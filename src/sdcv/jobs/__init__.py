"""What only Snakemake needs: the config, the plan, resources, and the function behind each rule."""
