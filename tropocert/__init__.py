"""Troposphere error bounds with auditable evidence. The public Python interface is `tropocert.api`."""

__version__ = "2.0.0"
