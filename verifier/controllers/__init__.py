"""Controllers: the Mealy machine, its files, minimisation and comparison."""

from verifier.controllers.loading import load_controller
from verifier.controllers.machine import Controller

__all__ = ["Controller", "load_controller"]
