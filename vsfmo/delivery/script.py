"""The name under which scripts copied from 0.1.0 import `vsfmo.script`."""

from ..script import Arguments, Source, analysed, for_y4m, superres

__all__ = ["Arguments", "Source", "analysed", "for_y4m", "superres"]
