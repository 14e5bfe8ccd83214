"""The errors that smoothcheck raises."""


class InputError(ValueError):
    """An argument or a file cannot be used. The message names the cause."""


class DomainError(InputError):
    """A point is outside the domain of a barrier."""


class KinkError(InputError):
    """The projection has no derivative at the given point."""


class PrecisionError(ArithmeticError):
    """A computation did not reach the accuracy asked of it at the precision it was given."""
