"""From a model and data to estimates, standard errors and profile intervals."""
