"""The methods: each joins a set of variates to a fit, and returns an estimates Dataset."""
