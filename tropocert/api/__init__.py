"""The public Python interface: one function a command."""
