"""Tests with heavy outside clients. They share the system tests' fixtures."""
from tests.system.conftest import (folder, isolated_environment, mode, play,  # noqa: F401
                                   program, start, user)
