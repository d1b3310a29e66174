"""The exceptions of the package. Every message names the cause and, where there is one, the cure."""


class SrelError(Exception):
    """The base of every error that is the input's fault, and whose message is fit to show a user."""


class DataError(SrelError, ValueError):
    """Data that cannot be read, or an unknown word. A cell shows #VALUE!."""


class DomainError(SrelError, ValueError):
    """A number outside its domain. A cell shows #NUM!."""


class NoEstimate(SrelError):
    """The data have no estimate under this model. A cell shows #NUM!."""


class NotDefined(SrelError):
    """A quantity that the model does not define. A cell shows #N/A."""
