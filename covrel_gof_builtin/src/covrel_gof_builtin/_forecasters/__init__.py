"""Ways from fits to a prediction. docs/prediction.md explains the calibrated one."""
