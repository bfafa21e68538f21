"""`python -m vsfmo`."""

from .cli import main

main()
