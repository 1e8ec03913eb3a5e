"""pyproject.toml cannot find the packages below a root that is itself the package."""

from setuptools import find_packages, setup

setup(packages=["cardlab", *(f"cardlab.{name}" for name in find_packages())])
