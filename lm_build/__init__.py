"""Whatever makes a model: corpus counts, synthetic pages and training."""
