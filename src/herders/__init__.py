"""Reindeer herders on a shared pasture.

The public interface is listed in ``__init__.pyi``. Each name is imported on first use, so that
``import herders`` and ``herders --help`` stay quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
