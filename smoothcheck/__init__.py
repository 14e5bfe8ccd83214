"""An executable referee for barrier-based smoothing. The public names are listed in __init__.pyi."""

import lazy_loader

# Names load on first use, so that neither an import nor the pytest plugin pays for SymPy or z3.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
