"""Training the line reader. Only `network`, `export` and `training` need PyTorch."""
