"""The hooks, what plugins give through them, and the registry that collects it."""
