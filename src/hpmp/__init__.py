"""Where to build charging stations for electric trucks."""

__version__ = "0.1.0"
