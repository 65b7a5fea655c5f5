"""Making the structure model: drawn pages whose structure is known, and training on their lines."""
